/* The sine from which the simulator builds every smooth variation. */
#ifndef IW_SIM_SWING_H
#define IW_SIM_SWING_H

#include <math.h>

#include "base/random.h"

/* amplitude * sin(rate * x + phase_rad); all zero for no variation. */
typedef struct {
    double amplitude, rate, phase_rad;
} iw_swing;

static inline double iw_swing_at(const iw_swing *self, double x)
{
    return self->amplitude == 0.0 ? 0.0 : self->amplitude * sin(self->rate * x + self->phase_rad);
}

static inline double iw_swing_slope_at(const iw_swing *self, double x)
{
    return self->amplitude == 0.0 ? 0.0
                                  : self->amplitude * self->rate * cos(self->rate * x + self->phase_rad);
}

/* Any phase, and a period between the two given. */
static inline iw_swing iw_swing_draw(iw_random *random, double amplitude, double period_min,
                                     double period_max)
{
    double period = iw_random_uniform(random, period_min, period_max);
    return (iw_swing){amplitude, 2.0 * M_PI / period, iw_random_uniform(random, 0.0, 2.0 * M_PI)};
}

#endif
