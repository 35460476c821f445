/* The steepest front that can be on a target and agree with all that the stations have seen. Branch and bound
 * over direction, height and speed: each cell's bound covers the whole cell, so stopping early only raises
 * the answer. */
#ifndef IW_GRADIENT_BOUND_SEARCH_H
#define IW_GRADIENT_BOUND_SEARCH_H

#include "gradient/bound/level_test.h"
#include "gradient/bound/rate_test.h"

/* The bearings within which the magnetic equator lies from the target. */
typedef struct {
    double bearing_rad, doubt_rad; /* a doubt of pi where it is not known */
} iw_equator_side;

typedef struct {
    iw_paths *paths;
    const iw_sighting_test *sightings;
    iw_level_test *levels; /* NULL where they cannot be used */
    bool is_disturbed; /* a wall that was met can reach the target, so any speed in either direction counts */
    iw_equator_side equator;
    double floor_mm_km, ceiling_mm_km;
    iw_cell hint; /* the last search's worst walls, or zeros */
} iw_search;

typedef struct {
    double slope_mm_km; /* from the floor to the ceiling */
    iw_cell worst;      /* the walls that were hardest to rule out */
} iw_search_result;

iw_search_result iw_search_run(const iw_search *search);

/* A short cut, which needs no sightings: whether a wall that moves with the target can reach the ceiling. */
bool iw_search_finds_pacing_wall(const iw_search *search, iw_search_result *result);

#endif
