/* What was seen outranks what was not. A sighting near the target may be of the wall that is on it, and then
 * no quiet data from before the sighting says anything about that wall. The argument is in docs/bound.md. */
#ifndef IW_GRADIENT_BOUND_SIGHTING_TEST_H
#define IW_GRADIENT_BOUND_SIGHTING_TEST_H

#include "gradient/bound/wall_frame.h"
#include "gradient/sighting.h"

enum {
    IW_AGE_CLASSES = 16
};

typedef struct {
    iw_spot spot;
    iw_planar velocity_m_s;
    double rate_max_mm_s; /* INFINITY where it says nothing of the slope at the target */
    double obliquity;
    double radius_km;
    iw_vector pierce_km;
    bool is_sure;
} iw_nearby_sighting;

/* The sightings that can have drifted onto one target. Starts zeroed; release `nearby` with free(). */
typedef struct {
    iw_nearby_sighting *nearby;
    size_t count, capacity;
} iw_sighting_test;

/* For each bin of a cell, the steepest that its wall can be if it is what was sighted within each age. */
typedef struct {
    double slopes_mm_km[IW_AGE_CLASSES][IW_SPEED_BINS];
    double sure_mm_km[IW_SPEED_BINS]; /* of any age, from the sightings that cannot be noise */
} iw_sighted_slopes;

/* Whether the place of a sighting can drift onto the target within its span, in any direction. */
bool iw_sighting_is_near(const iw_sighting *sighting, const iw_threat_model *threat, const iw_target *target);

static inline bool iw_sighting_is_within_km(const iw_sighting *self, const iw_target *target,
                                            double distance_km)
{
    iw_vector offset_km = iw_add_scaled(self->pierce_km, -IW_SHELL_RADIUS_KM, target->axes.up);
    return iw_dot(offset_km, offset_km) <= distance_km * distance_km;
}

/* Keeps those that are near. `is_own` where they are of the target's satellite. */
void iw_sighting_test_add(iw_sighting_test *self, const iw_sightings *sightings, bool is_own,
                          const iw_threat_model *threat, const iw_target *target);

/* False, leaving `sighted` unset, where no sighting fits any wall of the cell. */
bool iw_sighting_test_apply(const iw_sighting_test *self, const iw_wall_frame *frame,
                            iw_sighted_slopes *sighted);

/* The newest that fits a wall of the cell; NULL where none does. */
const iw_nearby_sighting *iw_sighting_test_culprit(const iw_sighting_test *self, const iw_wall_frame *frame);

/* From the sightings since `age_s` ago. 0 where `self` is NULL. */
double iw_sighted_slope_mm_km(const iw_sighted_slopes *self, int bin, double age_s);

#endif
