/* The rate test. A wall that is on the target now has already crossed each station upstream of it, so it is
 * no steeper than the least of their rates allows. The derivation is in docs/bound.md. */
#ifndef IW_GRADIENT_SWEEP_H
#define IW_GRADIENT_SWEEP_H

#include "gradient/motion.h"
#include "gradient/track.h"

/* An end of a stretch, seen from the target. */
typedef struct {
    iw_planar offset_km;
    double age_s;
    double drift_km_per_m_s; /* error of a wall's travel since then, for each m/s of its speed */
    iw_planar velocity_m_s;
    double interval_s;
    size_t unbroken;         /* how many older nodes may be leapt over */
    const iw_stretch *older; /* the stretch that ends here; NULL at a gap */
} iw_sweep_node;

typedef struct {
    const iw_threat_model *threat;
    iw_target target;
    size_t node_count;
    iw_sweep_node nodes[IW_NEIGHBOURS_MAX * 2 * IW_STRETCHES_MAX]; /* track after track, newest first */
} iw_sweep;

/* The tracks, at most IW_NEIGHBOURS_MAX, must not change while the sweep is used. */
void iw_sweep_prepare(iw_sweep *self, const iw_threat_model *threat, const iw_target *target,
                      const iw_track *const *tracks, size_t track_count);

/* For many tests of one target: they pass quickly over distant history, at the price of a rare higher bound.
 */
void iw_sweep_allow_leaps(iw_sweep *self);

/* No wall with one of these motions that is steeper than the result is on the target; INFINITY where no
 * station has surely crossed it. It stops looking for a lower bound once it has one under `enough_mm_km`. */
double iw_sweep_bound_mm_km(const iw_sweep *self, const iw_motion *motion, double enough_mm_km);

/* Where the target goes within its span, along the normal and in the wall's frame. */
iw_range iw_sweep_travel_km(const iw_sweep *self, const iw_motion *motion);

#endif
