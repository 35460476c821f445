/* How steep a wall can be and still hide in the levels, given how deep each station would lie in it. */
#ifndef IW_GRADIENT_BOUND_LEVEL_PATTERN_H
#define IW_GRADIENT_BOUND_LEVEL_PATTERN_H

#include "gradient/bound/levels.h"
#include "gradient/planar.h"

/* Which bounds are worth working for. */
typedef struct {
    double enough_mm_km;  /* any bound below this will do */
    double useless_mm_km; /* INFINITY may stand for any above this */
} iw_interest;

typedef struct {
    double low_km[IW_LEVEL_STATIONS_MAX], high_km[IW_LEVEL_STATIONS_MAX];
} iw_depth_ranges;

enum {
    IW_PATTERN_FILTERS = 6
};

/* Weights on the levels, and the most that a wall can have added to their weighted sum. */
typedef struct {
    double weights[IW_LEVEL_STATIONS_MAX];
    double response_max;
} iw_level_filter;

typedef struct {
    size_t count;
    double sigmas;
    double weight[IW_LEVEL_STATIONS_MAX][IW_LEVEL_STATIONS_MAX]; /* the inverse of the levels' covariance */
    double step[IW_LEVEL_STATIONS_MAX];
    double weighted_levels[IW_LEVEL_STATIONS_MAX];
    double guess_km[IW_LEVEL_STATIONS_MAX];   /* the last solution, which is near the next */
    iw_level_filter matched;                  /* to that guess */
    iw_level_filter kept[IW_PATTERN_FILTERS]; /* that served lately, and so are tried first */
    size_t kept_count;
} iw_pattern_test;

/* `sigmas` of the levels' error may have hidden a wall. False where their covariance is singular. */
bool iw_pattern_prepare(iw_pattern_test *self, const iw_levels *levels, double sigmas);

/* A station's depth is its range times the slope; ranges beyond the stations are zero. INFINITY where any
 * slope can hide. */
double iw_pattern_slope_max_mm_km(iw_pattern_test *self, const iw_depth_ranges *depths, iw_interest interest);

#endif
