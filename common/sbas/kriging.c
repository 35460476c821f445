/* Kriging about a plane. Equation numbers are those of Sparks 2022. Every product with W = inverse(C + M)
 * is a dot product of vectors whitened by its Cholesky factor, so W itself is never formed. */
#include <string.h>

#include "base/linear.h"
#include "base/memory.h"
#include "sbas/fit.h"

enum {
    TERMS = 3
};

/* Points that all lie this close to one line leave the plane's tilt to rounding errors. */
static const double SPREAD_MIN_KM = 0.01;

static const double PADE_LIMIT = 0.55;

/* A measurement, with the first measurements of the domain that share its station and its satellite. */
typedef struct {
    iw_vector position_km;
    size_t station, sat;
    double own_variance_m2;
    double receiver_m, satellite_m, network_m;
    double farthest_km;
} member;

typedef struct {
    const iw_fit_settings *settings;
    double correlated_m2; /* the part of the field's variance that neighbours share */
    double decay_per_km;
    iw_vector centre;
    iw_axes axes;
    size_t count;
    bool has_biases;
    member members[IW_FIT_POINTS_MAX];
    double *factor;
    size_t factor_capacity;
    double whitened[(TERMS + 1) * IW_FIT_POINTS_MAX]; /* the columns of G, then the delays */
    double trend_covariance[TERMS * TERMS];           /* inverse(G' W G) */
    double weights[IW_FIT_ESTIMATES_MAX * IW_FIT_POINTS_MAX];
    double sums[2 * IW_FIT_POINTS_MAX];
    double trend[TERMS];
    double residuals[IW_FIT_POINTS_MAX]; /* about the trend: whitened, or once `weighed`, times W */
    bool weighed;
} kriging;

static void *create(const iw_fit_settings *settings)
{
    kriging *self = iw_allocate(1, sizeof *self);
    self->settings = settings;
    self->decay_per_km = 1.0 / settings->decorrelation_km;
    self->correlated_m2 = pow(settings->sigma_total_m, 2) - pow(settings->sigma_nominal_m, 2);
    return self;
}

static void destroy(void *state)
{
    kriging *self = state;
    free(self->factor);
    free(self);
}

/* exp(-x). A fit is small beside the decorrelation distance, and there the Pade approximant is as exact as
 * the library's function, which took a quarter of the time of a fit. */
static inline double decay(double x)
{
    if (x > PADE_LIMIT) {
        return exp(-x);
    }
    double square = x * x;
    double even = 665280.0 + square * (75600.0 + square * (840.0 + square));
    double odd = x * (332640.0 + square * (10080.0 + square * 42.0));
    return (even - odd) / (even + odd);
}

/* Eq. 28, between different points. */
static inline double field_covariance_m2(const kriging *self, double distance_km)
{
    return self->correlated_m2 > 0.0 ? self->correlated_m2 * decay(distance_km * self->decay_per_km) : 0.0;
}

static iw_vector offset_km(const kriging *self, iw_vector point)
{
    return iw_scaled(iw_difference(point, self->centre), IW_SHELL_RADIUS_KM);
}

static void find_sharers(kriging *self, const iw_ipp *const *ipps, size_t index)
{
    member *own = &self->members[index];
    while (memcmp(ipps[own->station]->station, ipps[index]->station, IW_IPP_NAME_SIZE) != 0) {
        own->station++;
    }
    while (memcmp(ipps[own->sat]->sat, ipps[index]->sat, IW_IPP_NAME_SIZE) != 0) {
        own->sat++;
    }
}

static void take_domain(kriging *self, const iw_fit_domain *domain)
{
    size_t count = self->count = domain->count;
    self->centre = domain->centre;
    self->axes = iw_axes_at(domain->centre);
    self->has_biases = false;
    for (size_t i = 0; i < count; i++) {
        const iw_ipp *ipp = domain->ipps[i];
        double bias_m2 = iw_ipp_bias_variance_m2(ipp);
        self->members[i] = (member){.position_km = offset_km(self, ipp->pierce),
                                    .own_variance_m2 = fmax(0.0, ipp->sigma_m * ipp->sigma_m - bias_m2),
                                    .receiver_m = ipp->receiver_sigma_m,
                                    .satellite_m = ipp->satellite_sigma_m,
                                    .network_m = ipp->network_sigma_m};
        if (bias_m2 > 0.0) {
            self->has_biases = true;
            find_sharers(self, domain->ipps, i);
        }
        self->whitened[i] = 1.0;
        self->whitened[count + i] = iw_dot(self->members[i].position_km, self->axes.east);
        self->whitened[2 * count + i] = iw_dot(self->members[i].position_km, self->axes.north);
        self->whitened[3 * count + i] = ipp->vertical_delay_m;
    }
}

/* Eq. 27. */
static double bias_covariance_m2(const member *a, const member *b)
{
    return a->network_m * b->network_m + (a->station == b->station ? a->receiver_m * b->receiver_m : 0.0) +
           (a->sat == b->sat ? a->satellite_m * b->satellite_m : 0.0);
}

static double measurement_variance_m2(const member *a)
{
    return a->own_variance_m2 + bias_covariance_m2(a, a);
}

static void fill_covariance(kriging *self)
{
    size_t count = self->count;
    self->factor = iw_reserve(self->factor, &self->factor_capacity, count * count, sizeof(double));
    for (size_t i = 0; i < count; i++) {
        member *a = &self->members[i];
        double *row = self->factor + i * count;
        row[i] = pow(self->settings->sigma_total_m, 2) + measurement_variance_m2(a);
        for (size_t j = i + 1; j < count; j++) {
            member *b = &self->members[j];
            double distance_km = iw_length(iw_difference(a->position_km, b->position_km));
            a->farthest_km = distance_km > a->farthest_km ? distance_km : a->farthest_km;
            b->farthest_km = distance_km > b->farthest_km ? distance_km : b->farthest_km;
            row[j] =
                field_covariance_m2(self, distance_km) + (self->has_biases ? bias_covariance_m2(a, b) : 0.0);
        }
    }
}

/* Eq. 35 and 36, with the least covariance taken along each row, which gives the larger factor. */
static double noise_factor(const kriging *self)
{
    double logarithm = 0.0;
    for (size_t i = 0; i < self->count; i++) {
        const member *own = &self->members[i];
        double field_m2 = pow(self->settings->sigma_total_m, 2) - field_covariance_m2(self, own->farthest_km);
        logarithm += log(1.0 + measurement_variance_m2(own) / field_m2);
    }
    return exp(logarithm / (double)self->count);
}

/* Solves (G' W G) x = wanted - G' W v for a whitened v, then adds the whitened G x to v. */
static void meet_trend(const kriging *self, const double wanted[TERMS], double *vector, double x[TERMS])
{
    size_t count = self->count;
    double lack[TERMS];
    for (size_t k = 0; k < TERMS; k++) {
        lack[k] = wanted[k] - iw_dot_product(self->whitened + k * count, vector, count);
    }
    for (size_t k = 0; k < TERMS; k++) {
        x[k] = iw_dot_product(self->trend_covariance + k * TERMS, lack, TERMS);
        for (size_t i = 0; i < count; i++) {
            vector[i] += x[k] * self->whitened[k * count + i];
        }
    }
}

static bool solve_trend(kriging *self, iw_fit *fit)
{
    size_t count = self->count;
    double *normal = self->trend_covariance;
    for (size_t j = 0; j < TERMS; j++) {
        for (size_t k = j; k < TERMS; k++) {
            normal[j * TERMS + k] =
                iw_dot_product(self->whitened + j * count, self->whitened + k * count, count);
        }
    }
    double total_weight = normal[0];
    fit->rcm = hypot(normal[1], normal[2]) / total_weight / fit->radius_km;
    if (!iw_cholesky_invert(normal, TERMS)) {
        return false;
    }
    double tilt_variance = normal[TERMS + 1] + normal[2 * TERMS + 2];
    return tilt_variance * total_weight * SPREAD_MIN_KM * SPREAD_MIN_KM < 1.0;
}

static bool solve(void *state, const iw_fit_domain *domain, iw_fit *fit)
{
    kriging *self = state;
    size_t count = domain->count;
    take_domain(self, domain);
    fill_covariance(self);
    if (!iw_cholesky_factor(self->factor, count)) {
        return false;
    }
    iw_cholesky_whiten(self->factor, count, self->whitened, TERMS + 1);
    if (!solve_trend(self, fit)) {
        return false;
    }
    double *residuals = memcpy(self->residuals, self->whitened + TERMS * count, count * sizeof(double));
    meet_trend(self, (double[TERMS]){0}, residuals, self->trend);
    for (size_t k = 0; k < TERMS; k++) {
        self->trend[k] = -self->trend[k];
    }
    self->weighed = false;
    fit->terms = TERMS;
    fit->chi2 = iw_dot_product(residuals, residuals, count);
    fit->noise_factor = noise_factor(self);
    return true;
}

/* w' M w, summed by station and by satellite. */
static double weighted_measurement_variance_m2(kriging *self, const double *weights)
{
    double *by_station = memset(self->sums, 0, 2 * self->count * sizeof(double));
    double *by_sat = by_station + self->count;
    double own_m2 = 0.0;
    double network_m = 0.0;
    for (size_t i = 0; i < self->count; i++) {
        const member *a = &self->members[i];
        own_m2 += weights[i] * weights[i] * a->own_variance_m2;
        network_m += weights[i] * a->network_m;
        by_station[a->station] += weights[i] * a->receiver_m;
        by_sat[a->sat] += weights[i] * a->satellite_m;
    }
    return own_m2 + network_m * network_m + iw_dot_product(self->sums, self->sums, 2 * self->count);
}

/* Turns the whitened c into the whitened weights of eq. 24, and returns the whole variance of eq. 20. */
static double find_weights(const kriging *self, iw_vector position_km, double *vector)
{
    double s[TERMS] = {1.0, iw_dot(position_km, self->axes.east), iw_dot(position_km, self->axes.north)};
    double x[TERMS];
    meet_trend(self, s, vector, x);
    /* (C + M) w = c + G x and G' w = s, so that w' c = w' (C + M) w - x' s. */
    return pow(self->settings->sigma_total_m, 2) - iw_dot_product(vector, vector, self->count) +
           2.0 * iw_dot_product(x, s, TERMS);
}

static void estimate(void *state, const iw_vector *points, size_t point_count, iw_estimate *estimates)
{
    kriging *self = state;
    size_t count = self->count;
    for (size_t p = 0; p < point_count; p++) {
        iw_vector position_km = offset_km(self, points[p]);
        for (size_t i = 0; i < count; i++) {
            double distance_km = iw_length(iw_difference(self->members[i].position_km, position_km));
            self->weights[p * count + i] = field_covariance_m2(self, distance_km);
        }
    }
    iw_cholesky_whiten(self->factor, count, self->weights, point_count);
    for (size_t p = 0; p < point_count; p++) {
        double *weights = self->weights + p * count;
        estimates[p].process_variance_m2 = find_weights(self, offset_km(self, points[p]), weights);
        estimates[p].delay_m = iw_dot_product(weights, self->whitened + TERMS * count, count);
    }
    iw_cholesky_finish(self->factor, count, self->weights, point_count);
    for (size_t p = 0; p < point_count; p++) {
        estimates[p].measurement_variance_m2 =
            weighted_measurement_variance_m2(self, self->weights + p * count);
        estimates[p].process_variance_m2 -= estimates[p].measurement_variance_m2;
    }
}

/* The dual form: the trend, and the covariances times W times the residuals. */
static double delay_m(void *state, iw_vector point)
{
    kriging *self = state;
    if (!self->weighed) {
        iw_cholesky_finish(self->factor, self->count, self->residuals, 1);
        self->weighed = true;
    }
    iw_vector position_km = offset_km(self, point);
    double sum_m = self->trend[0] + self->trend[1] * iw_dot(position_km, self->axes.east) +
                   self->trend[2] * iw_dot(position_km, self->axes.north);
    for (size_t i = 0; i < self->count && self->correlated_m2 > 0.0; i++) {
        double distance_km = iw_length(iw_difference(self->members[i].position_km, position_km));
        sum_m += field_covariance_m2(self, distance_km) * self->residuals[i];
    }
    return sum_m;
}

const iw_fit_method iw_kriging = {"kriging", create, destroy, solve, estimate, delay_m};
