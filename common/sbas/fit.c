#include "sbas/fit.h"

#include <assert.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <string.h>

#include "base/memory.h"

static const iw_fit_method *const METHODS[] = {&iw_kriging,       &iw_zeroth_order_fit, &iw_planar_fit,
                                               &iw_quadratic_fit, &iw_adaptive_fit,     &iw_two_shell_fit};

typedef struct {
    double lower, upper;
} quantiles;

struct iw_fitter {
    iw_fit_settings settings;
    void *state;
    const iw_ipp *chosen[IW_FIT_POINTS_MAX];
    quantiles chi2_by_freedom[IW_FIT_POINTS_MAX]; /* zero until first needed */
    double *squares_km2;                          /* scratch for selection */
    size_t squares_capacity;
};

const iw_fit_method *iw_fit_method_find(const char *name)
{
    for (size_t i = 0; i < IW_COUNT(METHODS); i++) {
        if (strcmp(METHODS[i]->name, name) == 0) {
            return METHODS[i];
        }
    }
    return NULL;
}

iw_fitter *iw_fitter_new(const iw_fit_settings *settings)
{
    iw_fitter *self = iw_allocate(1, sizeof *self);
    self->settings = *settings;
    self->state = settings->method->create(&self->settings);
    return self;
}

void iw_fitter_destroy(iw_fitter *self)
{
    if (self != NULL) {
        self->settings.method->destroy(self->state);
        free(self->squares_km2);
        free(self);
    }
}

/* Fills the scratch with each squared straight-line distance, and returns the square of the fit radius. */
static double squared_fit_radius_km2(iw_fitter *self, iw_vector centre, const iw_ipp *ipps, size_t count)
{
    const iw_fit_settings *settings = &self->settings;
    double least = settings->radius_min_km * settings->radius_min_km;
    double most = settings->radius_max_km * settings->radius_max_km;
    self->squares_km2 = iw_reserve(self->squares_km2, &self->squares_capacity, 2 * count + 1, sizeof(double));
    double *candidates = self->squares_km2 + count;
    size_t near = 0;
    size_t reachable = 0;
    for (size_t i = 0; i < count; i++) {
        iw_vector offset_km = iw_scaled(iw_difference(ipps[i].pierce, centre), IW_SHELL_RADIUS_KM);
        double square = iw_dot(offset_km, offset_km);
        self->squares_km2[i] = candidates[reachable] = square;
        reachable += square <= most;
        near += square <= least;
    }
    size_t target = (size_t)settings->points_target;
    if (near > IW_FIT_POINTS_MAX) {
        return gsl_stats_select(candidates, 1, reachable, IW_FIT_POINTS_MAX - 1);
    }
    if (near >= target) {
        return least;
    }
    return reachable < target ? most : gsl_stats_select(candidates, 1, reachable, target - 1);
}

static void select_points(iw_fitter *self, iw_vector centre, const iw_ipp *ipps, size_t count, iw_fit *fit)
{
    double limit_km2 = squared_fit_radius_km2(self, centre, ipps, count);
    double farthest_km2 = 0.0;
    fit->one_station = true;
    for (size_t i = 0; i < count && fit->points < IW_FIT_POINTS_MAX; i++) {
        if (self->squares_km2[i] <= limit_km2) {
            self->chosen[fit->points++] = &ipps[i];
            fit->one_station &= memcmp(ipps[i].station, self->chosen[0]->station, IW_IPP_NAME_SIZE) == 0;
            farthest_km2 = self->squares_km2[i] > farthest_km2 ? self->squares_km2[i] : farthest_km2;
        }
    }
    fit->farthest_km = sqrt(farthest_km2);
    fit->radius_km = self->settings.radius_to_farthest ? fmax(fit->farthest_km, self->settings.radius_min_km)
                                                       : sqrt(limit_km2);
}

static quantiles chi2_quantiles(iw_fitter *self, size_t freedom)
{
    quantiles *known = &self->chi2_by_freedom[freedom];
    if (known->upper == 0.0) {
        known->lower = gsl_cdf_chisq_Pinv(self->settings.missed_detection_probability, (double)freedom);
        known->upper = gsl_cdf_chisq_Qinv(self->settings.false_alarm_probability, (double)freedom);
    }
    return *known;
}

static void judge(iw_fitter *self, iw_fit *fit)
{
    quantiles chi2 = chi2_quantiles(self, fit->points - fit->terms);
    double statistic = fit->chi2 * (self->settings.noise_inflation ? fit->noise_factor : 1.0);
    fit->irregularity = statistic / chi2.upper;
    fit->inflation = fmax(1.0, (self->settings.dynamic_inflation ? statistic : chi2.upper) / chi2.lower);
    fit->inflation = self->settings.uninflated ? 1.0 : fit->inflation;
}

iw_fit iw_fitter_fit(iw_fitter *self, iw_vector centre, const iw_ipp *ipps, size_t count)
{
    iw_fit unsolved = {.rbn = NAN,
                       .cnm = NAN,
                       .rcm = NAN,
                       .chi2 = NAN,
                       .noise_factor = NAN,
                       .irregularity = NAN,
                       .inflation = NAN};
    select_points(self, centre, ipps, count, &unsolved);
    if (unsolved.points < (size_t)self->settings.points_min) {
        return unsolved;
    }
    unsolved.status = IW_FIT_SINGULAR;
    iw_fit fit = unsolved;
    iw_fit_domain domain = {centre, self->chosen, fit.points};
    if (!self->settings.method->solve(self->state, &domain, &fit) || fit.points <= fit.terms) {
        return unsolved;
    }
    judge(self, &fit);
    if (self->settings.counts_bins) {
        fit.rbn = iw_relative_bin_number(&domain, fit.radius_km, self->settings.sigma_nominal_m);
    }
    fit.status = IW_FIT_OK;
    return isfinite(fit.irregularity) ? fit : unsolved;
}

void iw_fitter_estimate(iw_fitter *self, const iw_vector *points, size_t count, iw_estimate *estimates)
{
    assert(count <= IW_FIT_ESTIMATES_MAX);
    self->settings.method->estimate(self->state, points, count, estimates);
}

double iw_fitter_delay_m(iw_fitter *self, iw_vector point)
{
    return self->settings.method->delay_m(self->state, point);
}

double iw_inflated_variance_m2(const iw_fit_settings *settings, const iw_fit *fit,
                               const iw_estimate *estimate)
{
    return fit->inflation * estimate->process_variance_m2 +
           (settings->dynamic_inflation ? 1.0 : fit->inflation) * estimate->measurement_variance_m2;
}
