/* A token bucket: so many a second, and a burst. */
#ifndef IW_NET_ALLOWANCE_H
#define IW_NET_ALLOWANCE_H

#include <math.h>

#include "base/gps_time.h"

/* Starts zeroed, which is full. */
typedef struct {
    double spent;
    iw_time time;
} iw_allowance;

/* Spends `amount`, and returns what has been spent and not yet earned back, up to `most`. */
static inline double iw_allowance_spend(iw_allowance *self, double amount, double per_s, double most,
                                        iw_time now)
{
    double earned = per_s * fmax(0.0, iw_time_to_seconds(now - self->time));
    self->time = now;
    self->spent = fmin(fmax(0.0, self->spent - earned) + amount, most);
    return self->spent;
}

#endif
