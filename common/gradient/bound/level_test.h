/* The level test. A wall on the target puts the stations on its deep side metres below those on its outer
 * side, even if it travels with the pierce points and makes no rate. The derivation is in docs/bound.md. */
#ifndef IW_GRADIENT_BOUND_LEVEL_TEST_H
#define IW_GRADIENT_BOUND_LEVEL_TEST_H

#include "gradient/bound/level_pattern.h"
#include "gradient/bound/wall_frame.h"

enum {
    IW_LEVEL_RESULTS_MAX = 96
};

/* A set of walls. Distances run from a wall's outer side to its deep side. */
typedef struct {
    size_t side;      /* 0 where that is along the normal, 1 where against it */
    iw_range edge_km; /* the outer one, from the target */
    iw_range width_km;
    iw_range length_km; /* from that edge to the bubble's end; a wedge's is infinite */
} iw_wall_set;

typedef struct {
    double direction_rad, direction_half_rad;
    iw_range travel_km;
    iw_range slope_mm_km; /* the bound lies in it */
} iw_level_result;

typedef struct {
    const iw_threat_model *threat;
    iw_pattern_test pattern;
    const iw_target *target;
    iw_spot spots[IW_LEVEL_STATIONS_MAX];
    double staleness_km[IW_LEVEL_STATIONS_MAX]; /* how far a wall can have moved since the station's sample */
    double slant_shares[IW_LEVEL_STATIONS_MAX]; /* the station's obliquity over the target's */
    double common_ratio; /* by which the slope on the target can exceed the gentlest near any station */
    iw_wall_set worst;   /* so far; it is tried first */
    size_t result_count;
    iw_level_result results[IW_LEVEL_RESULTS_MAX];
} iw_level_test;

/* `sigmas` of the levels' error may have hidden a wall. False unless the levels are quiet and usable. */
bool iw_level_test_prepare(iw_level_test *self, const iw_threat_model *threat, const iw_levels *levels,
                           const iw_target *target, double sigmas);

/* No wall that faces one of these ways and is steeper than the result is on the target, which
 * moves by `travel_km` along the wall's normal. INFINITY where a bubble fits between the stations. */
double iw_level_test_bound_mm_km(iw_level_test *self, iw_range normal_rad, iw_range travel_km,
                                 iw_interest interest);

#endif
