/* The sine from which the simulator builds every smooth variation. */
#ifndef IW_SIM_SWING_H
#define IW_SIM_SWING_H

#include <math.h>

#include "base/random.h"

/* amplitude * sin(rate * x + phase_rad); all zero for no variation. */
typedef struct {
    double amplitude, rate, phase_rad;
} iw_swing;

/* Within 1e-9 of libm's, and several times as fast: the Taylor series after folding into a quarter turn. */
static inline double iw_quick_sine(double angle_rad)
{
    double half_turns = angle_rad * M_1_PI;
    int64_t whole = (int64_t)(half_turns + copysign(0.5, half_turns));
    double x = (half_turns - (double)whole) * M_PI * (double)(1 - 2 * (whole & 1));
    double x2 = x * x;
    double x4 = x2 * x2;
    double early = (1.0 - x2 * (1.0 / 6)) + x4 * (1.0 / 120 - x2 * (1.0 / 5040));
    double late = (1.0 / 362880 - x2 * (1.0 / 39916800)) + x4 * (1.0 / 6227020800.0);
    return x * (early + x4 * x4 * late);
}

static inline double iw_swing_at(const iw_swing *self, double x)
{
    return self->amplitude == 0.0 ? 0.0 : self->amplitude * iw_quick_sine(self->rate * x + self->phase_rad);
}

static inline double iw_swing_slope_at(const iw_swing *self, double x)
{
    return self->amplitude * self->rate * iw_quick_sine(self->rate * x + self->phase_rad + M_PI_2);
}

/* Any phase, and a period between the two given. */
static inline iw_swing iw_swing_draw(iw_random *random, double amplitude, double period_min,
                                     double period_max)
{
    double period = iw_random_uniform(random, period_min, period_max);
    return (iw_swing){amplitude, 2.0 * M_PI / period, iw_random_uniform(random, 0.0, 2.0 * M_PI)};
}

#endif
