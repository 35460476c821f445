#include "station/level.h"

#include <math.h>

/* Multipath averages out over minutes, so its effect is measured on blocks of this length. */
#define BLOCK_S 300.0
#define RECENT_S 120.0

/* Group delay that varies with direction at either antenna, which no averaging along one arc removes. */
#define FLOOR_M 0.05

/* Squares of standard deviations. */
#define OUTLIER 25.0
#define DRIFTED 4.0

enum {
    OUTLIER_RUN_MAX = 3
};

static double square(double value)
{
    return value * value;
}

iw_code_noise iw_code_noise_start(void)
{
    return (iw_code_noise){.epoch = {square(0.4), 20.0}, .density = {square(0.4) * 100.0, 3.0}};
}

/* The inverse of the code's variance, relative to the zenith. */
static double weight_at(double sin_elevation)
{
    return square((iw_greater(sin_elevation, 0.0) + 0.15) / 1.15);
}

/* Of a mean with this weight: one epoch's variance at first, and density / weight in the long run. */
static double variance_of_mean(const iw_code_noise *noise, double weight, double weight_s, double interval_s)
{
    double later_s = iw_greater(weight_s - weight * interval_s, 0.0);
    double density = iw_greater(noise->density.variance, noise->epoch.variance * interval_s);
    return 1.0 / (weight / noise->epoch.variance + later_s / density);
}

/* Each block's mean against the arc before it tells the station how slowly its noise averages out. */
static void add_to_block(iw_level *self, iw_code_noise *noise, double offset_m, double weight_s,
                         double interval_s)
{
    self->block.sum += weight_s * offset_m;
    self->block.weight_s += weight_s;
    self->block.length_s += interval_s;
    if (self->block.length_s < BLOCK_S) {
        return;
    }
    if (self->block.earlier_weight_s > 0.0) {
        double apart_m = self->block.sum / self->block.weight_s - self->block.earlier_offset_m;
        double density = square(apart_m) / (1.0 / self->block.weight_s + 1.0 / self->block.earlier_weight_s);
        iw_scatter_add(&noise->density, density, OUTLIER * noise->density.variance + 0.01, 300.0);
    }
    self->block.sum = self->block.weight_s = self->block.length_s = 0.0;
    self->block.earlier_offset_m = self->offset_m;
    self->block.earlier_weight_s = self->weight_s;
}

static double variance_m2(const iw_level *self, const iw_code_noise *noise, double weight, double interval_s)
{
    double own_share = iw_greater(1.0, self->own_noise.variance / noise->epoch.variance);
    double of_mean = own_share * variance_of_mean(noise, weight, self->weight_s, interval_s);
    /* Code that has moved away from the level further than multipath explains may tell of an unseen slip. */
    double of_recent = own_share * variance_of_mean(noise, weight, 2.0 * RECENT_S * weight, interval_s);
    double drift = iw_greater(0.0, square(self->recent_m) - DRIFTED * of_recent);
    return of_mean + 2.0 * drift + self->doubt_m2 + square(FLOOR_M);
}

static void start_level(iw_level *self, const iw_code_noise *noise, double offset_m, double weight_s)
{
    *self = (iw_level){.offset_m = offset_m, .weight_s = weight_s, .own_noise = {noise->epoch.variance, 5.0}};
}

/* A lone outlier is left out. A run of them, or one against a single epoch, shows the level to be at fault. */
static void take_outlier(iw_level *self, const iw_code_noise *noise, double offset_m, double weight_s)
{
    double apart_m2 = square(offset_m - self->offset_m);
    self->outlier_run++;
    if (self->outlier_run >= OUTLIER_RUN_MAX || self->weight_s < 1.5 * weight_s) {
        start_level(self, noise, offset_m, weight_s);
        self->doubt_m2 = apart_m2 / 4.0;
    }
}

static void take_code(iw_level *self, iw_code_noise *noise, const iw_level_input *input, double weight)
{
    double weight_s = weight * input->interval_s;
    double gain = weight_s / (self->weight_s + weight_s);
    double residual_m = input->offset_m - self->offset_m;
    double at_zenith_m2 = weight * square(residual_m) * (1.0 - gain);
    double usual_m2 = iw_greater(noise->epoch.variance, self->own_noise.variance) + square(FLOOR_M);
    iw_scatter_add(&noise->epoch, at_zenith_m2, OUTLIER * (noise->epoch.variance + square(FLOOR_M)), 3000.0);
    iw_scatter_add(&self->own_noise, at_zenith_m2, OUTLIER * usual_m2, 100.0);
    if (at_zenith_m2 > OUTLIER * (usual_m2 + weight * self->doubt_m2)) {
        take_outlier(self, noise, input->offset_m, weight_s);
        return;
    }
    self->outlier_run = 0;
    self->offset_m += gain * residual_m;
    self->recent_m += (residual_m - self->recent_m) * input->interval_s / RECENT_S;
    self->recent_m *= 1.0 - gain;
    self->weight_s += weight_s;
    self->doubt_m2 *= square(1.0 - gain);
    add_to_block(self, noise, input->offset_m, weight_s, input->interval_s);
}

double iw_level_add(iw_level *self, iw_code_noise *noise, const iw_level_input *input)
{
    double weight = weight_at(input->sin_elevation);
    if (input->doubt_m2 > 0.0 && self->weight_s > 0.0) {
        /* The arc before a doubtful step counts for less, so that later code can mend the level. */
        double before_m2 = variance_m2(self, noise, weight, input->interval_s);
        self->weight_s *= before_m2 / (before_m2 + input->doubt_m2);
        self->doubt_m2 += input->doubt_m2;
    }
    if (!isnan(input->offset_m)) {
        if (self->weight_s > 0.0) {
            take_code(self, noise, input, weight);
        } else {
            start_level(self, noise, input->offset_m, weight * input->interval_s);
        }
    }
    return self->weight_s > 0.0 ? sqrt(variance_m2(self, noise, weight, input->interval_s)) : NAN;
}
