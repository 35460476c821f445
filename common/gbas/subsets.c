#include "gbas/subsets.h"

#include "gbas/protection.h"
#include "gnss/geometry.h"

/* Below this share of its weight, the other satellites cannot stand in for one. */
static const double REDUNDANCY_MIN = 1e-9;
static const double NO_GAIN = 1e-6;

typedef double matrix_row[IW_GBAS_SATS_MAX];

/* The geometry is solved at the stretch's middle. Errors are then taken at its far end and protection levels
 * at its near end, so that the step hides nothing. */
typedef struct {
    const iw_gbas_model *model;
    const iw_gbas_broadcast *broadcast;
    const double *variances_m2;
    double near_km;
    const double *errors_m;   /* at the far end */
    double sigma_share;       /* sigma at the near end is at least this share of the middle's */
    double before_min_km;     /* the least distance that is left to the decision point */
    double alert_growth_m_km; /* along the approach */
    double alert_max_m;
    double strain, most;
} search;

/* Both limits grow with the distance before the decision point, so the worst place for a geometry is the last
 * at which the aircraft accepts it. H1 is left out, which can only lower the protection level. */
static void judge(search *self, const iw_gbas_projection *projection)
{
    const iw_gbas_settings *settings = self->model->settings;
    const iw_gbas_limits *limits = &settings->limits;
    double error_m = iw_gbas_worst_error_m(self->model, projection->gains, self->errors_m);
    double strain = error_m / (limits->tolerable_m + limits->tolerable_growth_m_km * self->before_min_km);
    if (strain <= self->strain) {
        return;
    }
    double sigma_m = self->sigma_share * sqrt(projection->variance_m2);
    double level_m = fmax(
        settings->ground.k_ffmd * sigma_m,
        iw_gbas_ephemeris_level_m(self->model, self->broadcast, projection->gains, sigma_m, self->near_km));
    double before_km = (level_m - limits->vertical_alert_m) / self->alert_growth_m_km;
    if (before_km > self->before_min_km) {
        strain = error_m / (limits->tolerable_m + limits->tolerable_growth_m_km * before_km);
    }
    /* A geometry that is accepted nowhere counts by how nearly it is. */
    if (level_m > self->alert_max_m) {
        strain = fmin(strain, self->alert_max_m / level_m);
    }
    self->strain = isnan(strain) ? INFINITY : fmax(self->strain, strain);
}

/* Losing satellite k is a rank-one change. With Q = W - WGS and q its row k: s -= q s_k / Q_kk,
 * variance += s_k^2 / Q_kk and Q -= q q' / Q_kk. `inverse` is 1 / Q_kk. */
static void lose_from_projection(const iw_gbas_projection *from, const double *row, size_t lost,
                                 double inverse, size_t count, iw_gbas_projection *to)
{
    double factor = from->gains[lost] * inverse;
    for (size_t i = 0; i < count; i++) {
        to->gains[i] = from->gains[i] - factor * row[i];
    }
    to->variance_m2 = from->variance_m2 + factor * from->gains[lost];
}

/* Only later satellites are lost after this one, so only their rows are needed. */
static void lose_from_residual(matrix_row *from, size_t lost, double inverse, size_t count, matrix_row *to)
{
    for (size_t row = lost + 1; row < count; row++) {
        double factor = from[lost][row] * inverse;
        for (size_t i = 0; i < count; i++) {
            to[row][i] = from[row][i] - factor * from[lost][i];
        }
    }
}

/* This geometry, and each that lacks up to `losses` of the satellites from `first` on. */
static void judge_subsets(search *self, const iw_gbas_projection *projection, matrix_row *residual,
                          size_t first, long losses)
{
    size_t count = self->model->sky->count;
    judge(self, projection);
    for (size_t lost = first; self->strain <= self->most && losses > 0 && lost < count; lost++) {
        bool redundant = residual[lost][lost] * self->variances_m2[lost] > REDUNDANCY_MIN;
        /* A system's last satellite fixes only that system's clock, and its loss changes nothing. */
        if (!redundant && fabs(projection->gains[lost]) > NO_GAIN) {
            continue;
        }
        double inverse = redundant ? 1.0 / residual[lost][lost] : 0.0;
        iw_gbas_projection smaller;
        matrix_row smaller_residual[IW_GBAS_SATS_MAX];
        lose_from_projection(projection, residual[lost], lost, inverse, count, &smaller);
        if (losses > 1) {
            lose_from_residual(residual, lost, inverse, count, smaller_residual);
        }
        judge_subsets(self, &smaller, smaller_residual, lost + 1, losses - 1);
    }
}

size_t iw_gbas_decision_stretch(const iw_gbas_settings *settings)
{
    const iw_gbas_approach *approach = &settings->approach;
    return (size_t)(approach->decision_distance_km / approach->step_km) % iw_gbas_stretch_count(settings);
}

double iw_gbas_stretch_strain(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast, size_t stretch,
                              double least, double most)
{
    const iw_gbas_settings *settings = model->settings;
    const iw_gbas_approach *approach = &settings->approach;
    const iw_gbas_limits *limits = &settings->limits;
    double climb_m_km = 1e3 * tan(approach->glide_deg * IW_RAD_PER_DEG);
    double near_km = (double)stretch * approach->step_km;
    double before_min_km = fmax(0.0, near_km - approach->decision_distance_km);
    double rise_max_m =
        fmin(climb_m_km * approach->length_km, limits->alert_top_m - approach->decision_height_m);
    iw_gbas_position middle = {near_km + approach->step_km / 2.0,
                               approach->decision_height_m + climb_m_km * before_min_km};
    iw_gbas_solution solution;
    if (!iw_gbas_solve(&solution, model, broadcast, middle)) {
        return least;
    }
    search self = {
        .model = model,
        .broadcast = broadcast,
        .variances_m2 = solution.variances_m2,
        .near_km = near_km,
        .errors_m = model->errors_m[stretch],
        .sigma_share =
            iw_gbas_separation_km(settings, near_km) / iw_gbas_separation_km(settings, middle.distance_km),
        .before_min_km = before_min_km,
        .alert_growth_m_km = limits->alert_growth * climb_m_km,
        .alert_max_m = limits->vertical_alert_m + limits->alert_growth * rise_max_m,
        .strain = least,
        .most = most,
    };
    for (size_t i = 0; self.strain <= most && i < approach->heading_count; i++) {
        iw_gbas_projection projection;
        iw_gbas_project_vertical(&solution, approach->headings_deg[i], approach->glide_deg, &projection);
        judge_subsets(&self, &projection, solution.residual, 0, settings->aircraft.satellites_lost);
    }
    return self.strain;
}
