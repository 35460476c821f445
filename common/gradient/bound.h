/* Gathers what the stations near one site know about a satellite, and searches it for the steepest front. */
#ifndef IW_GRADIENT_BOUND_H
#define IW_GRADIENT_BOUND_H

#include "gradient/network.h"
#include "gradient/sweep.h"

typedef struct iw_bounder iw_bounder;

typedef struct {
    double slope_mm_km; /* at most the threat model's maximum */
    bool levels_disagree;
    iw_motion worst; /* the velocity that was hardest to rule out */
} iw_bound;

/* What the pointers refer to must outlive it. */
iw_bounder *iw_bounder_new(const iw_threat_model *threat, const iw_monitor_settings *settings);
void iw_bounder_destroy(iw_bounder *self);

void iw_bounder_start_epoch(iw_bounder *self, const iw_network *network, const iw_nearest *neighbours);

/* `sigmas` of the levels' error may have hidden a wall. `sweep` is working space. `bound` holds the last one
 * for this satellite, or zeros. */
void iw_bounder_derive(iw_bounder *self, iw_sat sat, const iw_target *target, double sigmas, iw_sweep *sweep,
                       iw_bound *bound);

#endif
