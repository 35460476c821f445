/* Kriging on a lower and an upper shell, each from its own half of the delays, fused for the standard shell
 * (ICAO guidance, A.5). The guidance gives the steps, but neither the heights nor the rule of fusion. */
#include "base/memory.h"
#include "sbas/fit.h"

enum {
    SHELLS = 2
};

typedef struct {
    const iw_fit_settings *settings;
    void *krigings[SHELLS];
    double shares[SHELLS];
    iw_ipp moved[IW_FIT_POINTS_MAX];
    const iw_ipp *half[IW_FIT_POINTS_MAX];
} two_shell;

static void *create(const iw_fit_settings *settings)
{
    two_shell *self = iw_allocate(1, sizeof *self);
    self->settings = settings;
    for (size_t shell = 0; shell < SHELLS; shell++) {
        self->krigings[shell] = iw_kriging.create(settings);
    }
    return self;
}

static void destroy(void *state)
{
    two_shell *self = state;
    for (size_t shell = 0; shell < SHELLS; shell++) {
        iw_kriging.destroy(self->krigings[shell]);
    }
    free(self);
}

/* The same slant delay, as if all of it arose at another height. */
static iw_ipp moved_to(const iw_ipp *ipp, double height_km)
{
    iw_vector ray = iw_ipp_ray(ipp);
    double ratio = IW_EARTH_RADIUS_KM / (IW_EARTH_RADIUS_KM + height_km);
    double sin_elevation = iw_dot(ray, ipp->origin);
    double cos_zenith = sqrt(1.0 - ratio * ratio * (1.0 - sin_elevation * sin_elevation));
    double scale = cos_zenith / iw_dot(ray, ipp->pierce);
    iw_ipp moved = *ipp;
    moved.pierce = iw_add_scaled(iw_scaled(ipp->origin, ratio), cos_zenith - ratio * sin_elevation, ray);
    moved.vertical_delay_m *= scale;
    moved.sigma_m *= scale;
    moved.receiver_sigma_m *= scale;
    moved.satellite_sigma_m *= scale;
    moved.network_sigma_m *= scale;
    return moved;
}

/* Delays come station by station, so taking every other gives each shell a part of each station's. */
static bool solve_shell(two_shell *self, size_t shell, const iw_fit_domain *domain, iw_fit *fit)
{
    iw_fit_domain half = {domain->centre, self->half, 0};
    for (size_t i = shell; i < domain->count; i += SHELLS, half.count++) {
        self->moved[half.count] = moved_to(domain->ipps[i], self->settings->shell_heights_km[shell]);
        self->half[half.count] = &self->moved[half.count];
    }
    if (!iw_kriging.solve(self->krigings[shell], &half, fit) || half.count <= fit->terms) {
        return false;
    }
    iw_estimate centre;
    iw_kriging.estimate(self->krigings[shell], &domain->centre, 1, &centre);
    self->shares[shell] = 1.0 / (centre.process_variance_m2 + centre.measurement_variance_m2);
    return true;
}

static bool solve(void *state, const iw_fit_domain *domain, iw_fit *fit)
{
    two_shell *self = state;
    iw_fit upper = *fit;
    if (!solve_shell(self, 0, domain, fit) || !solve_shell(self, 1, domain, &upper)) {
        return false;
    }
    self->shares[0] /= self->shares[0] + self->shares[1];
    self->shares[1] = 1.0 - self->shares[0];
    fit->terms += upper.terms;
    fit->chi2 += upper.chi2;
    fit->rcm = fmax(fit->rcm, upper.rcm);
    fit->noise_factor = fmax(fit->noise_factor, upper.noise_factor);
    return true;
}

/* Both shells err under one ionosphere and one set of biases, so fusion is not let lower the variance. */
static void estimate(void *state, const iw_vector *points, size_t count, iw_estimate *estimates)
{
    two_shell *self = state;
    iw_estimate upper[IW_FIT_ESTIMATES_MAX];
    iw_kriging.estimate(self->krigings[0], points, count, estimates);
    iw_kriging.estimate(self->krigings[1], points, count, upper);
    for (size_t i = 0; i < count; i++) {
        iw_estimate *fused = &estimates[i];
        fused->delay_m += self->shares[1] * (upper[i].delay_m - fused->delay_m);
        fused->process_variance_m2 +=
            self->shares[1] * (upper[i].process_variance_m2 - fused->process_variance_m2);
        fused->measurement_variance_m2 +=
            self->shares[1] * (upper[i].measurement_variance_m2 - fused->measurement_variance_m2);
    }
}

static double delay_m(void *state, iw_vector point)
{
    two_shell *self = state;
    return self->shares[0] * iw_kriging.delay_m(self->krigings[0], point) +
           self->shares[1] * iw_kriging.delay_m(self->krigings[1], point);
}

const iw_fit_method iw_two_shell_fit = {"two-shell", create, destroy, solve, estimate, delay_m};
