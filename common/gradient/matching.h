/* Decides which crossings, at different stations, are the same wall. */
#ifndef IW_GRADIENT_MATCHING_H
#define IW_GRADIENT_MATCHING_H

#include "gradient/bound/rate_test.h"
#include "gradient/sky.h"

typedef struct {
    const iw_profile *profile;
    iw_method method;
    uint32_t last_id;
    iw_paths *paths; /* working space */
} iw_matcher;

/* Measures the known walls, lets new crossings join them, and makes new walls where three crossings agree. */
void iw_matcher_update(iw_matcher *self, iw_sky *sky, iw_time now);

#endif
