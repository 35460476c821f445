/* The level test. A wall on the target puts the stations on its deep side metres below those on its outer
 * side, even if it travels with the pierce points and makes no rate. The derivation is in docs/bound.md. */
#ifndef IW_GRADIENT_DEPTH_H
#define IW_GRADIENT_DEPTH_H

#include "gradient/levels.h"
#include "gradient/motion.h"

typedef struct {
    const iw_threat_model *threat;
    const iw_levels *levels; /* in the state IW_LEVELS_QUIET */
    const iw_target *target;
    double sigmas; /* of the levels' error that may have hidden a wall */
} iw_depth_test;

/* No wall that faces one of these directions and is steeper than the result is on the target, provided that
 * it passes the target no faster than `passing_speed_m_s`. INFINITY where a bubble fits between the stations.
 */
double iw_depth_bound_mm_km(const iw_depth_test *test, const iw_heading *heading, double passing_speed_m_s);

#endif
