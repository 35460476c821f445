/* Levelled delays of neighbouring stations, freed of receiver biases, with the covariance of a quiet sky. */
#ifndef IW_GRADIENT_BOUND_LEVELS_H
#define IW_GRADIENT_BOUND_LEVELS_H

#include "gradient/neighbours.h"
#include "gradient/track.h"

enum {
    IW_LEVEL_STATIONS_MAX = IW_SITE_STATIONS_MAX
};

typedef enum {
    IW_LEVELS_UNKNOWN, /* too few stations, or a disturbance is being detected */
    IW_LEVELS_DISAGREE,
    IW_LEVELS_QUIET,
} iw_levels_state;

typedef struct {
    const iw_track *tracks[IW_LEVEL_STATIONS_MAX]; /* input, by neighbour; NULL where there is none */

    iw_levels_state state;
    size_t count;
    size_t neighbours[IW_LEVEL_STATIONS_MAX];                            /* that have a level */
    double slant_m[IW_LEVEL_STATIONS_MAX];                               /* zero-mean in a quiet ionosphere */
    double covariance_m2[IW_LEVEL_STATIONS_MAX * IW_LEVEL_STATIONS_MAX]; /* `count` rows of `count` */
} iw_levels;

/* Solves the satellites of one system together. Each one's receiver biases come from the other satellites at
 * this same epoch, so nothing has to settle and a bubble cannot be absorbed into the bias of its own
 * satellite. */
void iw_levels_solve(iw_levels *satellites, size_t satellite_count, size_t neighbour_count,
                     const iw_monitor_settings *settings, iw_time now);

#endif
