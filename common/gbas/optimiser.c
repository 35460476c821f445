#include "gbas/optimiser.h"

#include <math.h>

#include "gbas/solution.h"
#include "gbas/subsets.h"

enum {
    WATCHED_MAX = 8,
    TRIALS_MAX = 250,
    SCALINGS = 3,
};

static const double FIRST_FACTOR = 1.5;
static const double LAST_FACTOR = 1.02;
static const double LEAST_GAIN = 1e-4;
static const double LIMIT_SHARE = 0.9999; /* of the alert limit, so that rounding cannot pass it */

typedef struct {
    double sigmas_m[IW_GBAS_SATS_MAX]; /* each satellite's whole sigma; only their ratios are chosen */
    double h0_share;                   /* of the alert limit; what H0 leaves gives P more room */
    iw_gbas_broadcast broadcast;
    double strain;
} candidate;

typedef struct {
    const iw_gbas_model *model;
    double nominal_variances_m2[IW_GBAS_SATS_MAX];
    /* A few stretches decide, so trials try only those. The one that last ended a trial is first. */
    size_t watched[WATCHED_MAX], watched_count;
    size_t trials;
    candidate best;
} optimiser;

/* With all satellites at the furthest decision point. */
typedef struct {
    iw_gbas_projection vertical[IW_GBAS_HEADINGS_MAX];
    double h0_m;
} in_view;

static double within(double value, double step, double least, double most)
{
    return fmax(least, floor(fmin(value, most) / step + 1e-9) * step);
}

static bool solve_in_view(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast, in_view *view)
{
    const iw_gbas_settings *settings = model->settings;
    iw_gbas_solution solution;
    if (!iw_gbas_solve(&solution, model, broadcast, iw_gbas_decision_point(settings))) {
        return false;
    }
    view->h0_m = 0.0;
    for (size_t i = 0; i < settings->approach.heading_count; i++) {
        iw_gbas_project_vertical(&solution, settings->approach.headings_deg[i], settings->approach.glide_deg,
                                 &view->vertical[i]);
        view->h0_m = fmax(view->h0_m, settings->ground.k_ffmd * sqrt(view->vertical[i].variance_m2));
    }
    return true;
}

/* Scales the sigmas together until H0 takes its share. The last pass rounds them down to the broadcast's
 * steps. */
static bool set_sigmas(const optimiser *self, candidate *trial, in_view *view)
{
    const iw_gbas_model *model = self->model;
    const iw_gbas_inflation *inflation = &model->settings->inflation;
    double scale = 1.0;
    for (int pass = 1; pass <= SCALINGS; pass++) {
        for (size_t i = 0; i < model->sky->count; i++) {
            double nominal_m = model->nominal.sigma_pr_gnd_m[i];
            trial->sigmas_m[i] *= scale;
            double ground_m =
                iw_gbas_ground_sigma_for_m(nominal_m, self->nominal_variances_m2[i], trial->sigmas_m[i]);
            trial->broadcast.sigma_pr_gnd_m[i] = pass < SCALINGS
                                                     ? fmin(ground_m, inflation->sigma_pr_gnd_max_m)
                                                     : within(ground_m, inflation->sigma_pr_gnd_step_m,
                                                              nominal_m, inflation->sigma_pr_gnd_max_m);
        }
        if (!solve_in_view(model, &trial->broadcast, view)) {
            return false;
        }
        scale = trial->h0_share * model->settings->limits.vertical_alert_m / view->h0_m;
    }
    return view->h0_m <= model->settings->limits.vertical_alert_m;
}

/* P changes no weight and only ever rejects more subsets, so the best is the largest that keeps
 * |s_k| x P_k + K_md_e sigma within the alert limit for all satellites in view. */
static bool set_ephemeris_p(const iw_gbas_model *model, const in_view *view, iw_gbas_broadcast *broadcast)
{
    const iw_gbas_settings *settings = model->settings;
    const iw_gbas_inflation *inflation = &settings->inflation;
    for (size_t i = 0; i < model->sky->count; i++) {
        double most_m_m = INFINITY;
        for (size_t heading = 0; heading < settings->approach.heading_count; heading++) {
            const iw_gbas_projection *vertical = &view->vertical[heading];
            double room_m = LIMIT_SHARE * settings->limits.vertical_alert_m -
                            settings->ground.k_md_e * sqrt(vertical->variance_m2);
            most_m_m = fmin(most_m_m, room_m / (1e3 * settings->approach.decision_distance_km *
                                                fabs(vertical->gains[i])));
        }
        double nominal_m_m = model->nominal.ephemeris_p_m_m[i];
        if (most_m_m < nominal_m_m) {
            return false;
        }
        broadcast->ephemeris_p_m_m[i] =
            within(most_m_m, inflation->ephemeris_p_step_m_m, nominal_m_m, inflation->ephemeris_p_max_m_m);
    }
    return true;
}

static void watch_first(optimiser *self, size_t place, size_t stretch)
{
    for (; place > 0; place--) {
        self->watched[place] = self->watched[place - 1];
    }
    self->watched[0] = stretch;
}

/* Keeps the trial if it is the best so far. One that seems safe must pass every stretch. */
static bool try_candidate(optimiser *self, candidate trial)
{
    const iw_gbas_model *model = self->model;
    in_view view;
    self->trials++;
    if (!set_sigmas(self, &trial, &view) || !set_ephemeris_p(model, &view, &trial.broadcast)) {
        return false;
    }
    double most = fmax(1.0, self->best.strain - LEAST_GAIN);
    trial.strain = 1.0;
    for (size_t place = 0; place < self->watched_count; place++) {
        trial.strain =
            iw_gbas_stretch_strain(model, &trial.broadcast, self->watched[place], trial.strain, most);
        if (trial.strain > most) {
            watch_first(self, place, self->watched[place]);
            return false;
        }
    }
    for (size_t stretch = 0; trial.strain <= 1.0 && stretch < iw_gbas_stretch_count(model->settings);
         stretch++) {
        trial.strain = iw_gbas_stretch_strain(model, &trial.broadcast, stretch, 1.0, INFINITY);
        if (trial.strain > 1.0) {
            self->watched_count += self->watched_count < WATCHED_MAX;
            watch_first(self, self->watched_count - 1, stretch);
        }
    }
    self->best = trial;
    return true;
}

static bool goes_on(const optimiser *self)
{
    return self->best.strain > 1.0 && self->trials < TRIALS_MAX;
}

/* Each satellite's sigma in turn, and then H0's share, up or else down. */
static bool improve_each(optimiser *self, double factor)
{
    size_t count = self->model->sky->count;
    bool improved = false;
    for (size_t i = 0; i <= count; i++) {
        bool moved = false;
        for (int sign = 1; sign >= -1 && !moved && goes_on(self); sign -= 2) {
            candidate trial = self->best;
            if (i < count) {
                trial.sigmas_m[i] *= pow(factor, sign);
            } else {
                trial.h0_share = fmin(LIMIT_SHARE, trial.h0_share * pow(factor, 0.3 * sign));
            }
            moved = try_candidate(self, trial);
        }
        improved = improved || moved;
    }
    return improved;
}

bool iw_gbas_optimise(const iw_gbas_model *model, iw_gbas_broadcast *broadcast)
{
    const iw_gbas_settings *settings = model->settings;
    optimiser self = {
        .model = model,
        .watched = {iw_gbas_stretch_count(settings) - 1, iw_gbas_decision_stretch(settings), 0},
        .watched_count = 3,
        .best.strain = INFINITY,
    };
    iw_gbas_variances(model, &model->nominal, iw_gbas_decision_point(settings), self.nominal_variances_m2);
    /* Two starts: sigmas in proportion to the slopes, and to their roots. */
    for (int root = 1; root <= 2 && goes_on(&self); root++) {
        candidate start = {.h0_share = LIMIT_SHARE, .broadcast = model->nominal};
        for (size_t i = 0; i < model->sky->count; i++) {
            start.sigmas_m[i] = pow(2e-3 * model->sky->satellites[i].slope_mm_km, 1.0 / root);
        }
        try_candidate(&self, start);
    }
    double factor = FIRST_FACTOR;
    while (isfinite(self.best.strain) && goes_on(&self) && factor > LAST_FACTOR) {
        factor = improve_each(&self, factor) ? factor : sqrt(factor);
    }
    if (self.best.strain <= 1.0) {
        *broadcast = self.best.broadcast;
    }
    return self.best.strain <= 1.0;
}
