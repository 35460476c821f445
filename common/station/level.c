#include "station/level.h"

#include <math.h>

/* Multipath averages out over minutes, so its effect is measured on blocks of this length. */
#define BLOCK_S 300.0
#define BLOCK_SHARE 0.68 /* of the long-run density that a block shows, for a time constant of 100 s */
#define RECENT_S 120.0

/* Code biases that follow elevation or temperature show only over whole stages. */
#define FIRST_STAGE_WEIGHT_S 40.0
#define STAGE_GROWTH 4.0

/* Code is poor while a tracking loop settles. */
#define SETTLING_S 90.0

/* Group delay that varies with direction at either antenna, which no averaging along one arc removes. */
#define FLOOR_M 0.05

/* Keeps the noise above zero on perfect data. */
#define NOISE_MIN_M2 1e-6

/* Squares of standard deviations. */
#define OUTLIER 25.0
#define DRIFTED 4.0

enum {
    OUTLIER_RUN_MAX = 3
};

iw_code_noise iw_code_noise_start(void)
{
    return (iw_code_noise){.epoch = {iw_square(0.4), 10.0}, .density = {iw_square(0.4) * 100.0, 3.0}};
}

/* The inverse of the code's variance, relative to the zenith. */
static double weight_at(double sin_elevation)
{
    return iw_square((iw_greater(sin_elevation, 0.0) + 0.15) * (1.0 / 1.15));
}

/* One epoch's variance at first, and density / weight in the long run. */
static double variance_of_mean(double epoch_m2, double density, double weight_s)
{
    return epoch_m2 * density / (density + epoch_m2 * weight_s);
}

static double variance_m2(const iw_level *self, const iw_code_noise *noise, double weight, double interval_s)
{
    double own_m2 = iw_greater(self->own_noise.variance, noise->epoch.variance);
    double own_share = own_m2 / noise->epoch.variance;
    double epoch_m2 = own_m2 / weight;
    double density = own_share * iw_greater(noise->density.variance, noise->epoch.variance * interval_s);
    double slow_density = density;
    for (int stage = 0; stage < self->stages_begun && stage < IW_LEVEL_STAGES; stage++) {
        slow_density = iw_greater(slow_density, noise->stage_density[stage].variance);
    }
    double later_s = iw_greater(self->mean.weight_s - weight * interval_s, 0.0);
    double settling = 1.0 + 3.0 * iw_square(SETTLING_S / (SETTLING_S + self->age_s));
    /* Code that has moved away from the level further than multipath explains may tell of an unseen slip. */
    double recent_m2 = variance_of_mean(epoch_m2, density, 2.0 * RECENT_S * weight);
    double drift_m2 = 2.0 * iw_greater(0.0, iw_square(self->recent_m) - DRIFTED * recent_m2);
    return settling * variance_of_mean(epoch_m2, slow_density, later_s) + drift_m2 + self->doubt_m2 +
           self->dispute_m2 + iw_square(FLOOR_M);
}

/* As a mean's weight grows from v to w, it moves with the variance density * (1 / v - 1 / w). */
static double density_shown(iw_level_mean earlier, iw_level_mean now)
{
    return iw_square(now.offset_m - earlier.offset_m) / (1.0 / earlier.weight_s - 1.0 / now.weight_s);
}

static void learn_from_block(iw_level *self, iw_code_noise *noise)
{
    if (self->age_s - self->block_age_s < BLOCK_S) {
        return;
    }
    if (self->block_start.weight_s > 0.0) {
        iw_scatter_add(&noise->density, density_shown(self->block_start, self->mean) / BLOCK_SHARE,
                       OUTLIER * (noise->density.variance + iw_square(FLOOR_M)), 300.0);
    }
    self->block_start = self->mean;
    self->block_age_s = self->age_s;
}

static void learn_from_stage(iw_level *self, iw_code_noise *noise)
{
    int begun = self->stages_begun;
    double due_s = begun == 0 ? FIRST_STAGE_WEIGHT_S : STAGE_GROWTH * self->stage_starts[begun - 1].weight_s;
    if (self->mean.weight_s < due_s || begun > IW_LEVEL_STAGES) {
        return;
    }
    for (int stage = 0; stage < begun; stage++) {
        iw_scatter *density = &noise->stage_density[stage];
        if (density->count == 0.0) {
            *density = (iw_scatter){noise->density.variance, 2.0};
        }
        iw_scatter_add(density, density_shown(self->stage_starts[stage], self->mean),
                       OUTLIER * density->variance, 60.0);
    }
    self->stage_starts[self->stages_begun++] = self->mean;
}

static void start_level(iw_level *self, const iw_code_noise *noise, iw_level_mean first)
{
    *self = (iw_level){.mean = first, .own_noise = {noise->epoch.variance, 5.0}};
}

/* A lone outlier is left out. A run of them, or one against a single epoch, puts the level itself in dispute.
 */
static void take_outlier(iw_level *self, const iw_code_noise *noise, iw_level_mean outlier)
{
    self->outlier_run++;
    if (self->outlier_run >= OUTLIER_RUN_MAX || self->age_s == 0.0) {
        double dispute_m2 = iw_square(outlier.offset_m - self->mean.offset_m);
        start_level(self, noise, outlier);
        self->dispute_m2 = dispute_m2;
    }
}

static void take_code(iw_level *self, iw_code_noise *noise, const iw_level_input *input, double weight)
{
    double weight_s = weight * input->interval_s;
    double gain = weight_s / (self->mean.weight_s + weight_s);
    double residual_m = input->offset_m - self->mean.offset_m;
    double at_zenith_m2 = weight * iw_square(residual_m) * (1.0 - gain);
    double usual_m2 = iw_greater(noise->epoch.variance, self->own_noise.variance) + iw_square(FLOOR_M);
    /* A young arc's mean shares its multipath, so its residuals may raise the station's noise but not lower
     * it. */
    if (self->age_s >= RECENT_S || at_zenith_m2 > noise->epoch.variance) {
        iw_scatter_add(&noise->epoch, at_zenith_m2 + NOISE_MIN_M2,
                       OUTLIER * (noise->epoch.variance + iw_square(FLOOR_M)), 3000.0);
    }
    iw_scatter_add(&self->own_noise, at_zenith_m2, OUTLIER * usual_m2, 100.0);
    if (at_zenith_m2 > OUTLIER * (usual_m2 + weight * self->doubt_m2)) {
        take_outlier(self, noise, (iw_level_mean){input->offset_m, weight_s});
        return;
    }
    self->outlier_run = 0;
    self->dispute_m2 = 0.0;
    self->age_s += input->interval_s;
    self->mean.offset_m += gain * residual_m;
    self->mean.weight_s += weight_s;
    self->recent_m += (residual_m - self->recent_m) * input->interval_s * (1.0 / RECENT_S);
    self->recent_m *= 1.0 - gain;
    self->doubt_m2 *= iw_square(1.0 - gain);
    learn_from_block(self, noise);
    learn_from_stage(self, noise);
}

/* The arc before a doubtful step counts for less, so that later code can mend the level. */
static void take_doubt(iw_level *self, double doubt_m2, double before_m2)
{
    double kept = before_m2 / (before_m2 + doubt_m2);
    self->mean.weight_s *= kept;
    self->block_start.weight_s *= kept;
    for (int stage = 0; stage < self->stages_begun; stage++) {
        self->stage_starts[stage].weight_s *= kept;
    }
    self->doubt_m2 += doubt_m2;
}

double iw_level_add(iw_level *self, iw_code_noise *noise, const iw_level_input *input)
{
    double weight = weight_at(input->sin_elevation);
    if (self->mean.weight_s == 0.0) {
        if (isnan(input->offset_m)) {
            return NAN;
        }
        start_level(self, noise, (iw_level_mean){input->offset_m, weight * input->interval_s});
    } else {
        if (input->doubt_m2 > 0.0) {
            take_doubt(self, input->doubt_m2, variance_m2(self, noise, weight, input->interval_s));
        }
        if (!isnan(input->offset_m)) {
            take_code(self, noise, input, weight);
        }
    }
    return sqrt(variance_m2(self, noise, weight, input->interval_s));
}
