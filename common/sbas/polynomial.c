/* Least squares of order 0, 1 and 2 with far points deweighted, and the choice among them by geometry
 * (Sakai and others, on MSAS). Offsets are in degrees of arc, which sets the scale of the CNM. */
#include <lapacke.h>
#include <string.h>

#include "base/linear.h"
#include "base/memory.h"
#include "sbas/fit.h"

enum {
    ZEROTH_TERMS = 1,
    PLANAR_TERMS = 3,
    QUADRATIC_TERMS = 6,
};

static const double CNM_MAX = 1e5;

typedef struct {
    const iw_fit_settings *settings;
    iw_fit_domain domain;
    iw_axes axes;
    size_t terms;
    bool has_biases;
    double design[IW_FIT_POINTS_MAX * QUADRATIC_TERMS];
    double delays_m[IW_FIT_POINTS_MAX];
    double weights[IW_FIT_POINTS_MAX];      /* deweighted */
    double test_weights[IW_FIT_POINTS_MAX]; /* for the chi-square */
    double shares[IW_FIT_POINTS_MAX];
    double solution[QUADRATIC_TERMS];
    double inverse[QUADRATIC_TERMS * QUADRATIC_TERMS]; /* of G' W G */
} polynomial;

static void *create(const iw_fit_settings *settings)
{
    polynomial *self = iw_allocate(1, sizeof *self);
    self->settings = settings;
    return self;
}

static void fill_row(const polynomial *self, iw_vector point, double *row)
{
    double east = iw_dot(point, self->axes.east) / IW_RAD_PER_DEG;
    double north = iw_dot(point, self->axes.north) / IW_RAD_PER_DEG;
    const double terms[QUADRATIC_TERMS] = {1.0, east, north, east * east, east * north, north * north};
    memcpy(row, terms, self->terms * sizeof *row);
}

static double own_variance_m2(const iw_ipp *ipp)
{
    return fmax(0.0, ipp->sigma_m * ipp->sigma_m - iw_ipp_bias_variance_m2(ipp));
}

/* The chi-square takes no credit for shared biases, so it can only come out too high. */
static void take_domain(polynomial *self, const iw_fit_domain *domain, iw_fit *fit)
{
    double field_m2 = pow(self->settings->sigma_nominal_m, 2);
    double total = 0.0;
    double logarithm = 0.0;
    iw_vector centroid = {0};
    self->domain = *domain;
    self->axes = iw_axes_at(domain->centre);
    self->has_biases = false;
    for (size_t i = 0; i < domain->count; i++) {
        const iw_ipp *ipp = domain->ipps[i];
        double distance_km = IW_SHELL_RADIUS_KM * iw_length(iw_difference(ipp->pierce, domain->centre));
        double scale_km = self->settings->deweighting_km;
        self->delays_m[i] = ipp->vertical_delay_m;
        self->test_weights[i] = 1.0 / (field_m2 + own_variance_m2(ipp));
        self->weights[i] =
            (scale_km > 0.0 ? exp(-distance_km / scale_km) : 1.0) / (field_m2 + ipp->sigma_m * ipp->sigma_m);
        self->has_biases |= iw_ipp_bias_variance_m2(ipp) > 0.0;
        centroid = iw_add_scaled(centroid, self->weights[i], ipp->pierce);
        total += self->weights[i];
        logarithm += log(1.0 + ipp->sigma_m * ipp->sigma_m / field_m2);
    }
    fit->rcm = hypot(iw_dot(centroid, self->axes.east), iw_dot(centroid, self->axes.north)) / total *
               IW_SHELL_RADIUS_KM / fit->radius_km;
    fit->noise_factor = exp(logarithm / (double)domain->count);
}

/* The weighted design's singular values are the roots of the normal matrix's eigenvalues. */
static double condition_number(const polynomial *self)
{
    double matrix[IW_COUNT(self->inverse)];
    double values[QUADRATIC_TERMS];
    double work[4 * QUADRATIC_TERMS];
    lapack_int order = (lapack_int)self->terms;
    memcpy(matrix, self->inverse, sizeof matrix);
    lapack_int failure =
        LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'L', order, matrix, order, values, work, IW_COUNT(work));
    return failure == 0 ? sqrt(values[self->terms - 1] / values[0]) : NAN;
}

static size_t terms_of(const iw_fit_method *method)
{
    return method == &iw_quadratic_fit ? QUADRATIC_TERMS
           : method == &iw_planar_fit  ? PLANAR_TERMS
                                       : ZEROTH_TERMS;
}

static bool solve_order(polynomial *self, const iw_fit_method *method, iw_fit *fit)
{
    fit->terms = self->terms = terms_of(method);
    for (size_t i = 0; i < self->domain.count; i++) {
        fill_row(self, self->domain.ipps[i]->pierce, self->design + i * self->terms);
    }
    iw_least_squares problem = {self->design, self->delays_m, self->test_weights, self->domain.count,
                                self->terms};
    if (!iw_least_squares_solve(&problem, self->solution, NULL, &fit->chi2)) {
        return false;
    }
    problem.weights = self->weights;
    if (!iw_least_squares_solve(&problem, self->solution, self->inverse, NULL)) {
        return false;
    }
    fit->cnm = condition_number(self);
    return fit->cnm < CNM_MAX;
}

static bool solve(void *state, const iw_fit_domain *domain, iw_fit *fit)
{
    polynomial *self = state;
    take_domain(self, domain, fit);
    return solve_order(self, self->settings->method, fit);
}

static bool solve_adaptively(void *state, const iw_fit_domain *domain, iw_fit *fit)
{
    polynomial *self = state;
    take_domain(self, domain, fit);
    for (fit->rule = 0; fit->rule < IW_RULE_COUNT; fit->rule++) {
        const iw_fit_rule *rule = &self->settings->rules[fit->rule];
        if (domain->count >= rule->points_min && solve_order(self, rule->method, fit) &&
            iw_fit_metric(fit, rule->metric) < rule->thresholds[2]) {
            return true;
        }
    }
    return false;
}

static double delay_m(void *state, iw_vector point)
{
    const polynomial *self = state;
    double row[QUADRATIC_TERMS];
    fill_row(self, point, row);
    return iw_dot_product(row, self->solution, self->terms);
}

/* Sparks 2022, eq. 27. */
static double bias_covariance_m2(const iw_ipp *a, const iw_ipp *b)
{
    bool same_station = memcmp(a->station, b->station, sizeof a->station) == 0;
    bool same_sat = memcmp(a->sat, b->sat, sizeof a->sat) == 0;
    return a->network_sigma_m * b->network_sigma_m +
           (same_station ? a->receiver_sigma_m * b->receiver_sigma_m : 0.0) +
           (same_sat ? a->satellite_sigma_m * b->satellite_sigma_m : 0.0);
}

/* The weights are not the inverse covariance, so the variance comes from each delay's share in the estimate.
 */
static iw_estimate estimate_at(polynomial *self, iw_vector point)
{
    double row[QUADRATIC_TERMS];
    double gain[QUADRATIC_TERMS];
    fill_row(self, point, row);
    for (size_t k = 0; k < self->terms; k++) {
        gain[k] = iw_dot_product(self->inverse + k * self->terms, row, self->terms);
    }
    const iw_ipp *const *ipps = self->domain.ipps;
    double *shares = self->shares;
    double measurement_m2 = 0.0;
    for (size_t i = 0; i < self->domain.count; i++) {
        shares[i] = self->weights[i] * iw_dot_product(self->design + i * self->terms, gain, self->terms);
        measurement_m2 += pow(shares[i] * ipps[i]->sigma_m, 2);
        for (size_t j = 0; j < i && self->has_biases; j++) {
            measurement_m2 += 2.0 * shares[i] * shares[j] * bias_covariance_m2(ipps[i], ipps[j]);
        }
    }
    double spread = 1.0 + iw_dot_product(shares, shares, self->domain.count);
    return (iw_estimate){delay_m(self, point), spread * pow(self->settings->sigma_nominal_m, 2),
                         measurement_m2};
}

static void estimate(void *state, const iw_vector *points, size_t count, iw_estimate *estimates)
{
    for (size_t i = 0; i < count; i++) {
        estimates[i] = estimate_at(state, points[i]);
    }
}

const iw_fit_method iw_zeroth_order_fit = {"zeroth-order", create, free, solve, estimate, delay_m};
const iw_fit_method iw_planar_fit = {"planar", create, free, solve, estimate, delay_m};
const iw_fit_method iw_quadratic_fit = {"quadratic", create, free, solve, estimate, delay_m};
const iw_fit_method iw_adaptive_fit = {"adaptive", create, free, solve_adaptively, estimate, delay_m};
