#include "station/level.h"

#include <math.h>

/* Multipath averages out over minutes, so its effect is measured on blocks of this length. */
#define BLOCK_S 300.0
#define RECENT_S 120.0

/* Group delay that varies with direction at either antenna, which no averaging along one arc removes. */
#define FLOOR_M 0.05

#define OUTLIER 16.0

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

double iw_level_add(iw_level *self, iw_code_noise *noise, const iw_level_input *input)
{
    double weight = weight_at(input->sin_elevation);
    double weight_s = weight * input->interval_s;
    self->doubt_m2 += input->doubt_m2;
    if (self->weight_s == 0.0) {
        if (isnan(input->offset_m)) {
            return NAN;
        }
        *self = (iw_level){.offset_m = input->offset_m, .weight_s = weight_s};
    } else if (!isnan(input->offset_m)) {
        double residual_m = input->offset_m - self->offset_m;
        double gain = weight_s / (self->weight_s + weight_s);
        iw_scatter_add(&noise->epoch, weight * square(residual_m), OUTLIER * noise->epoch.variance + 1e-4,
                       3000.0);
        self->offset_m += gain * residual_m;
        self->weight_s += weight_s;
        self->doubt_m2 *= square(1.0 - gain);
        add_to_block(self, noise, input->offset_m, weight_s, input->interval_s);
    }
    return sqrt(variance_of_mean(noise, weight, self->weight_s, input->interval_s) + self->doubt_m2 +
                square(FLOOR_M));
}
