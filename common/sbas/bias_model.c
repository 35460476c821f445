#include "sbas/bias_model.h"

#include <string.h>

#include "base/linear.h"

enum {
    PLANE_TERMS = 3
};

/* The field's sigma and its nugget each grow with the vertical delay, so night counts for more than day. */
static const double FIELD_M = 0.2, FIELD_SHARE = 0.2, DECORRELATION_KM = 8000.0;
static const double NUGGET_M = 0.04, NUGGET_SHARE = 0.02;

/* So wide that the plane is in effect free. */
static const double PLANE_M = 300.0, PLANE_M_PER_KM = 0.1;

static const double UNSURE_DELAY_MAX_M = 3.0;
static const double ROUGHNESS_MAX = 400.0;

static double mean_vertical_m(const iw_bias_link *links, size_t count, double *doubt_m)
{
    double sum_m = 0.0;
    double least_m2 = INFINITY;
    for (size_t i = 0; i < count; i++) {
        sum_m += (links[i].sample->level_m - links[i].bias_m) / links[i].sample->sight.obliquity;
        least_m2 = fmin(least_m2, links[i].bias_variance_m2);
    }
    *doubt_m = fmin(sqrt(least_m2), UNSURE_DELAY_MAX_M);
    return fmax(0.0, sum_m / (double)count);
}

static void fill_covariance(const iw_bias_link *links, size_t count, double vertical_m, double *covariance)
{
    double field_m2 = pow(FIELD_M + FIELD_SHARE * vertical_m, 2);
    double nugget_m = NUGGET_M + NUGGET_SHARE * vertical_m;
    iw_vector origin = links[0].sample->sight.pierce;
    for (size_t i = 0; i < count; i++) {
        const iw_sight *a = &links[i].sample->sight;
        for (size_t j = i; j < count; j++) {
            const iw_sight *b = &links[j].sample->sight;
            double distance_km = IW_SHELL_RADIUS_KM * iw_length(iw_difference(a->pierce, b->pierce));
            iw_vector a_offset = iw_cross(origin, a->pierce);
            double tilt_m2 =
                pow(PLANE_M_PER_KM * IW_SHELL_RADIUS_KM, 2) * iw_dot(a_offset, iw_cross(origin, b->pierce));
            covariance[i * count + j] =
                a->obliquity * b->obliquity *
                (PLANE_M * PLANE_M + tilt_m2 + field_m2 * exp(-distance_km / DECORRELATION_KM));
        }
        covariance[i * count + i] += pow(a->obliquity * nugget_m, 2) + pow(links[i].sample->level_sigma_m, 2);
    }
}

/* The chi-square for each degree of freedom, allowing for what is not yet known of the biases. */
static double roughness(const iw_bias_link *links, size_t count, const double *covariance)
{
    double factor[IW_BIAS_LINKS_MAX * IW_BIAS_LINKS_MAX];
    double residuals_m[IW_BIAS_LINKS_MAX];
    memcpy(factor, covariance, count * count * sizeof *factor);
    for (size_t i = 0; i < count; i++) {
        factor[i * count + i] += links[i].bias_variance_m2;
        residuals_m[i] = links[i].sample->level_m - links[i].bias_m;
    }
    if (!iw_cholesky_factor(factor, count)) {
        return NAN;
    }
    iw_cholesky_whiten(factor, count, residuals_m, 1);
    return iw_dot_product(residuals_m, residuals_m, count) / (double)(count - PLANE_TERMS);
}

bool iw_bias_weights(const iw_bias_link *links, size_t count, double *weights, double *vertical_m)
{
    if (count <= PLANE_TERMS) {
        return false;
    }
    double doubt_m = 0.0;
    *vertical_m = mean_vertical_m(links, count, &doubt_m);
    fill_covariance(links, count, *vertical_m + doubt_m, weights);
    double excess = roughness(links, count, weights);
    if (!(excess < ROUGHNESS_MAX) || !iw_cholesky_invert(weights, count)) {
        return false;
    }
    for (size_t i = 0; i < count * count; i++) {
        weights[i] /= fmax(1.0, excess);
    }
    return true;
}
