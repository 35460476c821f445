/* How steep a wall can be and still hide in the levels, given how deep each station would lie in it. */
#ifndef IW_GRADIENT_PATTERN_H
#define IW_GRADIENT_PATTERN_H

#include "gradient/levels.h"
#include "gradient/motion.h"

typedef struct {
    size_t count;
    double sigmas;
    double weight[IW_NEIGHBOURS_MAX * IW_NEIGHBOURS_MAX]; /* the inverse of the levels' covariance */
    double step[IW_NEIGHBOURS_MAX];
    double weighted_levels[IW_NEIGHBOURS_MAX];
    double guess_km[IW_NEIGHBOURS_MAX]; /* the last solution, which is near the next */
} iw_pattern_test;

/* `sigmas` of the levels' error may have hidden a wall. False where their covariance is singular. */
bool iw_pattern_prepare(iw_pattern_test *self, const iw_levels *levels, double sigmas);

/* A station's depth is its range of `depths_km` times the slope. INFINITY where any slope can hide. */
double iw_pattern_slope_max_mm_km(iw_pattern_test *self, const iw_range *depths_km, iw_interest interest);

#endif
