/* Gathers what the whole sky shows around one site's pierce point, and searches it for the steepest front. */
#ifndef IW_GRADIENT_BOUND_BOUND_H
#define IW_GRADIENT_BOUND_BOUND_H

#include "gradient/bound/reach.h"
#include "gradient/bound/search.h"

typedef struct iw_bounder iw_bounder;

/* Working space, one for each thread. Starts zeroed; release with iw_bound_space_clear. */
typedef struct {
    iw_paths paths;
    iw_sighting_test sightings;
} iw_bound_space;

typedef struct {
    double slope_mm_km; /* at most the ceiling */
    bool is_at_ceiling;
    bool levels_disagree;
    bool rests_on_levels; /* of pierce points within `level_reach_km` */
    double level_reach_km;
    iw_cell worst;
    iw_limit limit;
} iw_bound;

/* What the pointers refer to must outlive it. */
iw_bounder *iw_bounder_new(const iw_threat_model *threat, const iw_monitor_settings *settings, double sigmas);
void iw_bounder_destroy(iw_bounder *self);

void iw_bounder_start_epoch(iw_bounder *self, const iw_network *network, const iw_neighbours *neighbours);

/* `bound` holds the last one for this satellite, whose worst walls are tried first, or zeros. */
void iw_bounder_derive(iw_bounder *self, iw_sat sat, const iw_target *place, const iw_reach *reach,
                       iw_bound_space *space, iw_bound *bound);

void iw_bound_space_clear(iw_bound_space *self);

#endif
