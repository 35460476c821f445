/* A recorded cross-section: vertical delay against the distance behind its leading edge. */
#ifndef IW_SIM_SHAPE_H
#define IW_SIM_SHAPE_H

#include <stddef.h>

#define IW_SHAPE_STEP_KM 1.0

/* The stretch from one step to the next. Slopes are vertical. */
typedef struct {
    double delay_m;          /* at its start */
    double mean_slope_mm_km; /* over the narrowest width, centred here */
    double wall_slope_mm_km; /* the steepest mean over that width that is sustained and covers this cell */
    int wall;                /* from 1; 0 where no slope is sustained */
    size_t wall_start, wall_end;
} iw_shape_cell;

typedef struct {
    size_t count;
    iw_shape_cell *cells;
    double depth_m; /* of the lowest point */
    int wall_count;
} iw_shape;

/* `delays_m` are IW_SHAPE_STEP_KM apart, and should start and end at 0. A slope is sustained over
 * `width_min_km`, the threat model's narrowest, where each quarter of that width has at least half of it. */
iw_shape *iw_shape_new(const double *delays_m, size_t count, double width_min_km);
void iw_shape_destroy(iw_shape *self);

/* 0 beyond either end. */
double iw_shape_delay_m(const iw_shape *self, double behind_km);

#endif
