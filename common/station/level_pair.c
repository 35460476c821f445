#include "station/level_pair.h"

#include <string.h>

static const double SIGMA_MAX_M = 5.0;
/* In an arc's first minutes, real levels stray much further than their sigma says. */
static const iw_time YOUNG_ARC = 10 * IW_MINUTE;
static const double YOUNG_ARC_INFLATION = 2.0;
enum {
    SATELLITES_MIN = 4 /* with fewer, a bubble on one cannot be told from the receivers' biases */
};

bool iw_trusted_level_of(const iw_sample *sample, iw_time arc_age, iw_trusted_level *level)
{
    *level = (iw_trusted_level){.level_m = sample->level_m,
                                .sigma_m =
                                    sample->level_sigma_m * (arc_age < YOUNG_ARC ? YOUNG_ARC_INFLATION : 1.0),
                                .level_per_code_m = sample->level_per_code_m,
                                .obliquity = sample->sight.obliquity};
    memcpy(level->codes, sample->codes, sizeof level->codes);
    return isfinite(sample->level_m) && sample->level_sigma_m > 0.0 && sample->level_sigma_m <= SIGMA_MAX_M;
}

static double square(double value)
{
    return value * value;
}

static bool same_codes(const iw_trusted_level *a, const iw_trusted_level *b)
{
    return strncmp(a->codes, b->codes, sizeof a->codes) == 0;
}

static bool are_alike(const iw_level_pair *a, const iw_level_pair *b)
{
    return same_codes(&a->first, &b->first) && same_codes(&a->second, &b->second);
}

static double variance_m2(const iw_level_pair *pair, double baseline_km, iw_quiet_sky sky)
{
    const iw_trusted_level *a = &pair->first;
    const iw_trusted_level *b = &pair->second;
    double vertical_m2 = square(1e-3 * sky.gradient_mm_km * baseline_km) + 2.0 * square(sky.roughness_m);
    double bias_m2 =
        square(IW_LINK_BIAS_M) + (same_codes(a, b) ? 0.0 : square(IW_SATELLITE_CODE_BIAS_M)) +
        (fabs(a->level_per_code_m - b->level_per_code_m) < 1e-3 ? 0.0 : square(IW_SATELLITE_BAND_BIAS_M));
    return a->obliquity * b->obliquity * vertical_m2 + 2.0 * bias_m2 + square(a->sigma_m) +
           square(b->sigma_m);
}

/* A receiver has one bias for each pair of codes, so only the commonest is used: Boyer and Moore's vote. */
static const iw_level_pair *typical(const iw_level_pair *pairs, size_t count)
{
    const iw_level_pair *leader = pairs;
    for (size_t i = 0, votes = 0; i < count; i++) {
        leader = votes == 0 ? &pairs[i] : leader;
        votes = are_alike(leader, &pairs[i]) ? votes + 1 : votes - 1;
    }
    return leader;
}

void iw_level_pairs_solve(iw_level_pair *pairs, size_t count, double baseline_km, iw_quiet_sky sky)
{
    const iw_level_pair *usual = typical(pairs, count);
    double weights = 0.0, weighted_m = 0.0;
    size_t used = 0;
    for (iw_level_pair *pair = pairs; pair < pairs + count; pair++) {
        pair->difference_m = pair->first.level_m - pair->second.level_m;
        pair->sigma_m = are_alike(pair, usual) ? sqrt(variance_m2(pair, baseline_km, sky)) : INFINITY;
        weights += 1.0 / square(pair->sigma_m);
        weighted_m += pair->difference_m / square(pair->sigma_m);
        used += isfinite(pair->sigma_m) != 0;
    }
    for (iw_level_pair *pair = pairs; pair < pairs + count; pair++) {
        if (used < SATELLITES_MIN) {
            pair->sigma_m = INFINITY;
            continue;
        }
        double own = 1.0 / square(pair->sigma_m);
        pair->difference_m -= (weighted_m - own * pair->difference_m) / (weights - own);
        pair->sigma_m = sqrt(square(pair->sigma_m) + 1.0 / (weights - own));
    }
}
