/* The fronts of one verdict, as the feed describes them. */
#ifndef IW_GRADIENT_VERDICT_FRONTS_H
#define IW_GRADIENT_VERDICT_FRONTS_H

#include "gradient/overbound.h"
#include "gradient/wall.h"

/* Starts zeroed; release with iw_verdict_fronts_clear. */
typedef struct {
    iw_front *fronts;
    size_t count, capacity;
    iw_front_station *stations;
    size_t station_count, station_capacity;
} iw_verdict_fronts;

/* The largest over a front's stations, without sign. */
typedef struct {
    double slope_mm_km, overbound_mm_km;
} iw_front_extremes;

void iw_verdict_fronts_restart(iw_verdict_fronts *self);

/* The table, sigmas and cap are iw_overbound_slope_mm_km's. */
iw_front_extremes iw_verdict_fronts_add(iw_verdict_fronts *self, const iw_wall *wall,
                                        const iw_overbound *table, double sigmas, double cap_mm_km,
                                        iw_time now);

/* Once all are added, hands them to the satellites in order, by each one's front_count. */
void iw_verdict_fronts_link(iw_verdict_fronts *self, iw_verdict *verdict);

void iw_verdict_fronts_clear(iw_verdict_fronts *self);

#endif
