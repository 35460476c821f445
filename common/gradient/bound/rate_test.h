/* The rate test. A wall that is on the target has already been crossed by other lines of sight, to any
 * satellite, so it is no steeper than the calmest of those crossings allows. The derivation is in
 * docs/bound.md. */
#ifndef IW_GRADIENT_BOUND_RATE_TEST_H
#define IW_GRADIENT_BOUND_RATE_TEST_H

#include "gradient/bound/paths.h"
#include "gradient/bound/sighting_test.h"

/* What a test is asked about one cell. It lowers each bin's bound, but does not work to go below
 * `enough_mm_km`. */
typedef struct {
    iw_wall_frame frame;
    const iw_sighted_slopes *sighted; /* may be NULL */
    double enough_mm_km;
    double bounds_mm_km[IW_SPEED_BINS];
} iw_cell_bounds;

/* `tried` comes back without the paths that are of no use to any part of the cell. */
void iw_rate_test_apply(iw_paths *paths, iw_path_set *tried, iw_cell_bounds *cell);

/* For a whole cell, with no sightings. INFINITY where some wall of it has not surely been crossed. */
double iw_rate_test_bound_mm_km(iw_paths *paths, const iw_cell *cell, double enough_mm_km);

#endif
