#include "gradient/pattern.h"

#include <string.h>

#include "base/linear.h"

enum {
    SWEEPS_MAX = 24
};
static const double OVER_RELAXATION = 1.5;
static const double SOLVED_SHARE = 0.95;
static const double VARIANCE_MIN = 1e-9; /* below this, the sum is rounding error */

bool iw_pattern_prepare(iw_pattern_test *self, const iw_levels *levels, double sigmas)
{
    size_t count = self->count = levels->count;
    self->sigmas = sigmas;
    memcpy(self->weight, levels->covariance_m2, count * count * sizeof(double));
    if (!iw_cholesky_invert(self->weight, count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        self->step[i] = OVER_RELAXATION / self->weight[i * count + i];
        self->weighted_levels[i] = iw_dot_product(&self->weight[i * count], levels->slant_m, count);
        self->guess_km[i] = 0.0;
    }
    return true;
}

/* Keeps filter = weight x guess. */
static inline void move_guess(iw_pattern_test *self, size_t station, double from_km, double to_km,
                              double *restrict filter)
{
    const double *restrict row = &self->weight[station * self->count];
    self->guess_km[station] = to_km;
    if (to_km != from_km) {
        for (size_t i = 0; i < self->count; i++) {
            filter[i] += (to_km - from_km) * row[i];
        }
    }
}

static double clamp(double value, iw_range range)
{
    return iw_greatest(range.low, iw_least(value, range.high));
}

/* For any filter u, slope x (u . depths) = u . (noise - levels). So every filter gives a true bound. The best
 * is matched to the depths that stand out least from the noise, which coordinate descent looks for. */
double iw_pattern_slope_max_mm_km(iw_pattern_test *self, const iw_range *depths_km, iw_interest interest)
{
    double filter[IW_NEIGHBOURS_MAX] = {0};
    for (size_t i = 0; i < self->count; i++) {
        move_guess(self, i, 0.0, clamp(self->guess_km[i], depths_km[i]), filter);
    }
    double slope_mm_km = INFINITY;
    for (int sweep = 0; sweep < SWEEPS_MAX; sweep++) {
        for (size_t i = 0; i < self->count; i++) {
            move_guess(self, i, self->guess_km[i],
                       clamp(self->guess_km[i] - self->step[i] * filter[i], depths_km[i]), filter);
        }
        double response = 0.0, variance = 0.0, observed = 0.0;
        for (size_t i = 0; i < self->count; i++) {
            response += iw_least(filter[i] * depths_km[i].low, filter[i] * depths_km[i].high);
            variance += filter[i] * self->guess_km[i];
            observed += self->weighted_levels[i] * self->guess_km[i];
        }
        double noise = self->sigmas * sqrt(iw_greatest(variance, 0.0));
        if (variance < VARIANCE_MIN || 1000.0 * noise >= interest.useless_mm_km * variance) {
            return INFINITY; /* no filter can do better than this one would on the guess itself */
        }
        slope_mm_km = response > 0.0 ? 1000.0 * (fabs(observed) + noise) / response : INFINITY;
        if (slope_mm_km <= interest.enough_mm_km || response >= SOLVED_SHARE * variance) {
            break;
        }
    }
    return slope_mm_km;
}
