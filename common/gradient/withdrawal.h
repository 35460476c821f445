/* Whether a front that is steeper than the threat model may be on a target. No bound then holds. This is a
 * judgement from estimates, and not a part of the promise. */
#ifndef IW_GRADIENT_WITHDRAWAL_H
#define IW_GRADIENT_WITHDRAWAL_H

#include "gradient/bound/reach.h"

typedef struct {
    const iw_wall *wall;
    double slope_mm_km, depth_m; /* vertical */
} iw_measured_front;

/* The fronts of any satellite that stations near a site have measured. Starts zeroed; release `items` with
 * free(). */
typedef struct {
    iw_measured_front *items;
    size_t count, capacity;
} iw_measured_fronts;

/* Valid until the network's next update. */
void iw_measured_fronts_gather(iw_measured_fronts *self, const iw_network *network,
                               const iw_neighbours *neighbours, const iw_threat_model *threat);

/* The steepest slant slope that is to be expected of what can be on the target; 0 where nothing that was met
 * can. */
double iw_expected_slope_mm_km(const iw_measured_fronts *fronts, const iw_reach *reach,
                               const iw_threat_model *threat, const iw_target *target);

#endif
