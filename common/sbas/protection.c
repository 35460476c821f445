#include "sbas/protection.h"

#include "base/linear.h"
#include "sbas/ipp.h"

enum {
    UNKNOWNS = 4
};

static const double K_VERTICAL = 5.33, K_HORIZONTAL = 6.0;

/* Only their ratios matter. */
static const double STATION_RANGE_M = 0.5, ORBIT_PRIOR_M = 10.0, CLOCK_PRIOR_M = 100.0;

const iw_sbas_operation IW_SBAS_OPERATIONS[IW_OPERATION_COUNT] = {{"apv-1", "apv_1", "APV-I", 40, 50},
                                                                  {"lpv", "lpv", "LPV", 40, 50},
                                                                  {"lpv-200", "lpv_200", "LPV-200", 40, 35}};

double iw_sbas_range_variance_m2(double elevation_deg, double clock_orbit_sigma_m, double uive_variance_m2,
                                 double noise_sigma_m)
{
    double sine = sin(elevation_deg * IW_RAD_PER_DEG);
    double obliquity = iw_obliquity(elevation_deg);
    double multipath_m = 0.13 + 0.53 * exp(-elevation_deg / 10.0);
    double troposphere_m = 0.12 * 1.001 / sqrt(0.002001 + sine * sine);
    return clock_orbit_sigma_m * clock_orbit_sigma_m + obliquity * obliquity * uive_variance_m2 +
           noise_sigma_m * noise_sigma_m + multipath_m * multipath_m + troposphere_m * troposphere_m;
}

static void add_range(double *normal, iw_vector ray, double weight)
{
    const double row[UNKNOWNS] = {ray.x, ray.y, ray.z, 1.0};
    for (size_t j = 0; j < UNKNOWNS; j++) {
        for (size_t k = j; k < UNKNOWNS; k++) {
            normal[j * UNKNOWNS + k] += weight * row[j] * row[k];
        }
    }
}

bool iw_sbas_protect(const iw_sbas_range *ranges, size_t count, iw_sbas_fix *fix)
{
    double p[UNKNOWNS][UNKNOWNS] = {0};
    double right[UNKNOWNS] = {0};
    for (size_t i = 0; i < count; i++) {
        const iw_sbas_range *range = &ranges[i];
        const double row[UNKNOWNS] = {range->ray.x, range->ray.y, range->ray.z, 1.0};
        add_range((double *)p, range->ray, 1.0 / range->variance_m2);
        for (size_t k = 0; k < UNKNOWNS; k++) {
            right[k] += row[k] * range->error_m / range->variance_m2;
        }
    }
    if (count < UNKNOWNS || !iw_cholesky_invert((double *)p, UNKNOWNS)) {
        return false;
    }
    *fix = (iw_sbas_fix){
        .hpl_m = K_HORIZONTAL * sqrt((p[0][0] + p[1][1]) / 2.0 + hypot((p[0][0] - p[1][1]) / 2.0, p[0][1])),
        .vpl_m = K_VERTICAL * sqrt(p[2][2]),
        .horizontal_error_m =
            hypot(iw_dot_product(p[0], right, UNKNOWNS), iw_dot_product(p[1], right, UNKNOWNS)),
        .vertical_error_m = fabs(iw_dot_product(p[2], right, UNKNOWNS))};
    return true;
}

static double projected(const iw_clock_orbit *self, iw_vector ray)
{
    const double row[UNKNOWNS] = {ray.x, ray.y, ray.z, 1.0};
    double sum = 0.0;
    for (size_t k = 0; k < UNKNOWNS; k++) {
        sum += row[k] * iw_dot_product(self->covariance + k * UNKNOWNS, row, UNKNOWNS);
    }
    return sum;
}

static bool sees(const iw_observer *station, iw_vector satellite_m, iw_vector *ray)
{
    *ray = iw_unit(iw_difference(satellite_m, station->position_m));
    return iw_dot(*ray, station->axes.up) >= sin(IW_USER_MASK_DEG * IW_RAD_PER_DEG);
}

iw_clock_orbit iw_clock_orbit_of(iw_vector satellite_m, const iw_observer *stations, size_t count)
{
    iw_clock_orbit self = {0};
    iw_vector ray;
    for (size_t k = 0; k < UNKNOWNS; k++) {
        self.covariance[k * UNKNOWNS + k] = pow(k + 1 < UNKNOWNS ? ORBIT_PRIOR_M : CLOCK_PRIOR_M, -2);
    }
    for (size_t i = 0; i < count; i++) {
        if (sees(&stations[i], satellite_m, &ray)) {
            add_range(self.covariance, ray, pow(STATION_RANGE_M, -2));
            self.station_count++;
        }
    }
    if (self.station_count == 0 || !iw_cholesky_invert(self.covariance, UNKNOWNS)) {
        return (iw_clock_orbit){0};
    }
    double least = INFINITY;
    for (size_t i = 0; i < count; i++) {
        least = sees(&stations[i], satellite_m, &ray) ? fmin(least, projected(&self, ray)) : least;
    }
    for (size_t k = 0; k < (size_t)UNKNOWNS * UNKNOWNS; k++) {
        self.covariance[k] /= least;
    }
    return self;
}

double iw_clock_orbit_factor(const iw_clock_orbit *self, iw_vector ray)
{
    return sqrt(fmax(1.0, projected(self, ray)));
}
