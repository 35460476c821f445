/* Where one pierce point has been, and the most that the ionosphere can have changed there.
 * Old stretches are merged, keeping the worst of each, so that hours fit in a fixed size. */
#ifndef IW_GRADIENT_HISTORY_H
#define IW_GRADIENT_HISTORY_H

#include "gradient/step.h"

enum {
    IW_STRETCHES_MAX = 72
};

typedef struct {
    iw_time start, end;
    iw_vector start_km, end_km;
    iw_vector velocity_m_s;     /* the mean */
    double velocity_spread_m_s; /* no sample's velocity is further from the mean */
    double rate_max_mm_s;       /* no wall can have added more than this to any sample's rate */
    double obliquity_min;
    double obliquity_change_max_per_s;
    double interval_s; /* of the longest sample */
} iw_stretch;

/* Oldest first. There is a gap wherever one stretch does not end as the next starts. Starts zeroed; release
 * `stretches` with free(). */
typedef struct {
    size_t count, capacity;
    iw_stretch *stretches;
} iw_history;

/* `sigmas` is how many standard deviations of the quiet rate may have hidden a wall's rate. */
void iw_history_add(iw_history *self, const iw_step *sample, double sigmas, double memory_s);

#endif
