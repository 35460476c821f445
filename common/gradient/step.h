/* One station's measurement of one satellite over a short span. */
#ifndef IW_GRADIENT_STEP_H
#define IW_GRADIENT_STEP_H

#include "base/gps_time.h"
#include "gnss/geometry.h"
#include "station/thresholds.h"

typedef struct {
    iw_time start, end;
    iw_vector start_km, end_km; /* pierce points on the shell */
    double obliquity;
    double obliquity_change_per_s; /* as a share, without sign */
    double rate_mm_s;
    iw_threshold threshold;
    int detection; /* the side on which the rate passed the threshold, or 0 */
} iw_step;

static inline double iw_step_span_s(const iw_step *self)
{
    return iw_time_to_seconds(self->end - self->start);
}

static inline iw_vector iw_velocity_m_s(iw_vector start_km, iw_vector end_km, iw_time span)
{
    return iw_scaled(iw_difference(end_km, start_km), 1000.0 / iw_time_to_seconds(span));
}

#endif
