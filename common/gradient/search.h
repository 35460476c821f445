/* The steepest front of the threat model that can be on a target and agree with all that the stations have
 * seen. Branch and bound over direction and speed: each cell's bound covers the whole cell, so stopping early
 * only makes the answer higher. */
#ifndef IW_GRADIENT_SEARCH_H
#define IW_GRADIENT_SEARCH_H

#include "gradient/depth.h"
#include "gradient/sweep.h"

typedef struct {
    const iw_sweep *sweep;
    iw_depth_test *depth; /* NULL where the levels cannot be used */
    double floor_mm_km, ceiling_mm_km;
    iw_motion *worst; /* the last search's worst velocity, tried first and then replaced; starts zeroed */
} iw_search;

/* From the floor to the ceiling. */
double iw_search_bound_mm_km(const iw_search *search);

#endif
