#include "gradient/bound/level_pattern.h"

#include <string.h>

#include "base/linear.h"

enum {
    N = IW_LEVEL_STATIONS_MAX,
    LANES = 2, /* sums that the processor can keep side by side */
    SWEEPS_MAX = 7,
};
static const double OVER_RELAXATION = 1.5;
static const double SOLVED_SHARE = 0.95;
static const double VARIANCE_MIN = 1e-6; /* below this, the sum is rounding error */

bool iw_pattern_prepare(iw_pattern_test *self, const iw_levels *levels, double sigmas)
{
    size_t count = levels->count;
    double inverse[N * N];
    memcpy(inverse, levels->covariance_m2, count * count * sizeof(double));
    if (!iw_cholesky_invert(inverse, count)) {
        return false;
    }
    *self = (iw_pattern_test){.count = count, .sigmas = sigmas};
    for (size_t i = 0; i < count; i++) {
        memcpy(self->weight[i], &inverse[i * count], count * sizeof(double));
        self->step[i] = OVER_RELAXATION / self->weight[i][i];
        self->weighted_levels[i] = iw_dot_product(self->weight[i], levels->slant_m, count);
    }
    return true;
}

/* The least weighted sum of depths within their ranges. */
static inline double response_min_km(const iw_level_filter *filter, const iw_depth_ranges *depths)
{
    double sums[LANES] = {0};
    for (size_t i = 0; i < N; i += LANES) {
        for (size_t lane = 0; lane < LANES; lane++) {
            double weight = filter->weights[i + lane];
            sums[lane] += iw_least(weight * depths->low_km[i + lane], weight * depths->high_km[i + lane]);
        }
    }
    return sums[0] + sums[1];
}

/* For any weights u, slope x (u . depths) = u . (noise - levels). So every filter gives a true bound
 * (docs/bound.md, equation 4). */
static inline double slope_max_mm_km(const iw_level_filter *filter, double response_km)
{
    return response_km > 0.0 ? 1000.0 * filter->response_max / response_km : INFINITY;
}

static inline void add_scaled(double *restrict sums, double factor, const double *restrict row)
{
#pragma GCC unroll 10
    for (size_t i = 0; i < N; i++) {
        sums[i] += factor * row[i];
    }
}

/* Keeps the matched filter at weight x guess. */
static inline void move_guess(iw_pattern_test *self, size_t station, double wanted_km,
                              const iw_depth_ranges *depths)
{
    double to_km = iw_greatest(depths->low_km[station], iw_least(wanted_km, depths->high_km[station]));
    double change_km = to_km - self->guess_km[station];
    if (change_km != 0.0) {
        self->guess_km[station] = to_km;
        add_scaled(self->matched.weights, change_km, self->weight[station]);
    }
}

/* The best filter is matched to the depths that stand out least from the noise, which coordinate descent
 * looks for. */
static double match_filter(iw_pattern_test *self, const iw_depth_ranges *depths, iw_interest interest)
{
    for (size_t i = 0; i < self->count; i++) {
        move_guess(self, i, self->guess_km[i], depths);
    }
    double slope_mm_km = INFINITY;
    for (int sweep = 0; sweep < SWEEPS_MAX; sweep++) {
        for (size_t i = 0; i < self->count; i++) {
            move_guess(self, i, self->guess_km[i] - self->step[i] * self->matched.weights[i], depths);
        }
        double variance = 0.0, observed = 0.0;
        for (size_t i = 0; i < self->count; i++) {
            variance += self->matched.weights[i] * self->guess_km[i];
            observed += self->weighted_levels[i] * self->guess_km[i];
        }
        double noise = self->sigmas * sqrt(iw_greatest(variance, 0.0));
        if (variance < VARIANCE_MIN || 1000.0 * noise >= interest.useless_mm_km * variance) {
            return INFINITY; /* no filter can do better than this one would on the guess itself */
        }
        self->matched.response_max = fabs(observed) + noise;
        double response_km = response_min_km(&self->matched, depths);
        slope_mm_km = slope_max_mm_km(&self->matched, response_km);
        if (slope_mm_km <= interest.enough_mm_km || response_km >= SOLVED_SHARE * variance) {
            break;
        }
    }
    return slope_mm_km;
}

double iw_pattern_slope_max_mm_km(iw_pattern_test *self, const iw_depth_ranges *depths, iw_interest interest)
{
    for (size_t back = 1; back <= self->kept_count && back <= IW_PATTERN_FILTERS; back++) {
        const iw_level_filter *filter = &self->kept[(self->kept_count - back) % IW_PATTERN_FILTERS];
        double response_km = response_min_km(filter, depths);
        if (1000.0 * filter->response_max <= interest.enough_mm_km * response_km) {
            return slope_max_mm_km(filter, response_km);
        }
    }
    double slope_mm_km = match_filter(self, depths, interest);
    if (slope_mm_km <= interest.enough_mm_km) {
        self->kept[self->kept_count++ % IW_PATTERN_FILTERS] = self->matched;
    }
    return slope_mm_km;
}
