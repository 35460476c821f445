#include "sbas/threat_search.h"

#include <string.h>

#include "base/jobs.h"
#include "base/memory.h"

/* Grid points are dealt to a fixed number of lanes. Threads take whole lanes and only read the tally. */
enum {
    LANES = 32
};

typedef struct {
    size_t cell;
    iw_threat_cell found;
} finding;

typedef struct {
    const iw_threat_search *search;
    iw_depriver *deprivers[IW_RULE_COUNT]; /* made when first needed; a table needs one */
    size_t rule;
    iw_igp igp;
    const iw_timed_ipp **users;
    size_t user_count, user_capacity;

    finding *findings;
    size_t finding_count, finding_capacity;
    uint64_t tripped_fits, aged_residuals;
    double residual_max_m[2]; /* fresh, aged */
} lane;

struct iw_threat_search {
    iw_preset preset;
    iw_threat_options options;
    bool has_rules;
    lane lanes[LANES];
    iw_ipp *fitted;
    size_t fitted_capacity;
    iw_ipp_epoch epoch;
    const iw_threat_scene *scene;
    const iw_threat_tally *tally;
};

iw_threat_search *iw_threat_search_new(const iw_preset *preset, const iw_threat_options *options)
{
    iw_threat_search *self = iw_allocate(1, sizeof *self);
    self->preset = *preset;
    self->options = *options;
    self->has_rules = preset->fit.method == &iw_adaptive_fit;
    self->preset.fit.counts_bins = options->metric == IW_METRIC_RBN;
    self->preset.fit.rules[IW_RULE_COUNT - 1].metric = options->metric;
    for (size_t i = 0; i < LANES; i++) {
        self->lanes[i].search = self;
    }
    return self;
}

void iw_threat_search_destroy(iw_threat_search *self)
{
    for (size_t i = 0; self != NULL && i < LANES; i++) {
        for (size_t rule = 0; rule < IW_RULE_COUNT; rule++) {
            iw_depriver_destroy(self->lanes[i].deprivers[rule]);
        }
        free(self->lanes[i].users);
        free(self->lanes[i].findings);
    }
    free(self != NULL ? self->fitted : NULL);
    free(self);
}

/* Halfway to the next standard points, which thin out towards the poles. */
static void find_users(lane *self)
{
    const iw_threat_scene *scene = self->search->scene;
    double lat_deg = fabs(self->igp.lat_deg);
    double half_height_deg = lat_deg >= 75.0 ? 5.0 : 2.5;
    double half_width_deg = lat_deg > 75.0 ? 45.0 : lat_deg >= 60.0 ? 5.0 : 2.5;
    self->user_count = 0;
    for (const iw_timed_ipp *row = scene->rows; row < scene->rows + scene->row_count; row++) {
        if (row->is_user && fabs(row->lat_deg - self->igp.lat_deg) <= half_height_deg &&
            fabs(remainder(row->lon_deg - self->igp.lon_deg, 360.0)) <= half_width_deg) {
            self->users = iw_reserve(self->users, &self->user_capacity, self->user_count + 1,
                                     sizeof(const iw_timed_ipp *));
            self->users[self->user_count++] = row;
        }
    }
}

/* Bang's eq. 1. No variance is below the nugget's, which spares most users the costly estimate. */
static void weigh_user(const lane *self, iw_fitter *fitter, const iw_fit *fit, const iw_timed_ipp *user,
                       double residual_m, double known_need, iw_threat_witness *worst)
{
    const iw_threat_search *search = self->search;
    double bound_m = search->options.margin * fabs(residual_m);
    double whole_m2 = bound_m * bound_m / (IW_SIGMAS_BOUNDED * IW_SIGMAS_BOUNDED);
    double to_beat = fmax(known_need, worst->need);
    if ((search->has_rules ? bound_m : whole_m2 - pow(search->preset.fit.sigma_nominal_m, 2)) <= to_beat) {
        return;
    }
    iw_estimate estimate;
    iw_fitter_estimate(fitter, &user->ipp.pierce, 1, &estimate);
    double inflated_m2 = iw_inflated_variance_m2(&search->preset.fit, fit, &estimate);
    double need = search->has_rules ? bound_m : whole_m2 - inflated_m2;
    if (need > to_beat) {
        worst->need = need;
        worst->age_s = iw_time_to_seconds(user->time - search->scene->time);
        worst->lat_deg = user->lat_deg;
        worst->lon_deg = user->lon_deg;
        worst->residual_m = residual_m;
        worst->fit_sigma_m = sqrt(inflated_m2);
        memcpy(worst->station, user->ipp.station, sizeof worst->station);
        memcpy(worst->sat, user->ipp.sat, sizeof worst->sat);
    }
}

static void visit_fit(void *context, iw_fitter *fitter, const iw_fit *fit, iw_scheme scheme)
{
    lane *self = context;
    const iw_threat_search *search = self->search;
    if (fit->one_station || fit->irregularity > search->preset.irregularity.threshold) {
        self->tripped_fits += !fit->one_station;
        return;
    }
    double metric = iw_fit_metric(fit, search->has_rules ? search->preset.fit.rules[self->rule].metric
                                                         : search->options.metric);
    finding made = {.cell = search->has_rules
                                ? iw_threat_rule_cell(self->rule, metric)
                                : iw_threat_table_cell(search->scene->branch, iw_threat_row(fit->radius_km),
                                                       iw_threat_column(metric)),
                    .found = {self->user_count,
                              scheme == IW_SCHEME_NONE ? self->user_count : 0,
                              {.time = search->scene->time,
                               .igp_lat_deg = self->igp.lat_deg,
                               .igp_lon_deg = self->igp.lon_deg,
                               .radius_km = fit->radius_km,
                               .metric = metric,
                               .scheme = scheme}}};
    for (size_t i = 0; i < self->user_count; i++) {
        const iw_timed_ipp *user = self->users[i];
        double residual_m = user->ipp.vertical_delay_m - iw_fitter_delay_m(fitter, user->ipp.pierce);
        weigh_user(self, fitter, fit, user, residual_m, search->tally->cells[made.cell].worst.need,
                   &made.found.worst);
        if (scheme == IW_SCHEME_NONE) {
            bool aged = user->time > search->scene->time;
            self->aged_residuals += aged;
            self->residual_max_m[aged] = fmax(self->residual_max_m[aged], fabs(residual_m));
        }
    }
    self->findings =
        iw_reserve(self->findings, &self->finding_capacity, self->finding_count + 1, sizeof made);
    self->findings[self->finding_count++] = made;
}

static iw_depriver *depriver_of(lane *self)
{
    const iw_threat_search *search = self->search;
    if (self->deprivers[self->rule] == NULL) {
        iw_fit_settings settings = search->preset.fit;
        if (search->has_rules) {
            settings.method = settings.rules[self->rule].method;
            settings.points_min =
                (long)fmax((double)settings.points_min, (double)settings.rules[self->rule].points_min);
        }
        self->deprivers[self->rule] = iw_depriver_new(&settings, search->options.schemes);
    }
    return self->deprivers[self->rule];
}

static void run_lane(void *context, uint64_t first, size_t thread)
{
    (void)thread;
    iw_threat_search *search = context;
    lane *self = &search->lanes[first];
    for (size_t i = first; i < search->scene->mask->count; i += LANES) {
        self->igp = search->scene->mask->items[i];
        find_users(self);
        size_t rule_count = self->user_count == 0 ? 0 : search->has_rules ? IW_RULE_COUNT : 1;
        for (self->rule = 0; self->rule < rule_count; self->rule++) {
            iw_depriver_run(depriver_of(self), iw_point_at(self->igp.lat_deg, self->igp.lon_deg),
                            &search->epoch, visit_fit, self);
        }
    }
}

static void empty_into(lane *self, iw_threat_tally *tally)
{
    for (size_t i = 0; i < self->finding_count; i++) {
        iw_threat_cell_merge(&tally->cells[self->findings[i].cell], &self->findings[i].found);
    }
    tally->fits += self->finding_count + self->tripped_fits;
    tally->tripped_fits += self->tripped_fits;
    tally->aged_residuals += self->aged_residuals;
    tally->fresh_residual_max_m = fmax(tally->fresh_residual_max_m, self->residual_max_m[0]);
    tally->aged_residual_max_m = fmax(tally->aged_residual_max_m, self->residual_max_m[1]);
    self->finding_count = self->tripped_fits = self->aged_residuals = 0;
}

void iw_threat_search_run(iw_threat_search *self, const iw_threat_scene *scene, iw_threat_tally *tally)
{
    self->scene = scene;
    self->tally = tally;
    self->fitted = iw_reserve(self->fitted, &self->fitted_capacity, scene->row_count + 1, sizeof(iw_ipp));
    self->epoch = (iw_ipp_epoch){scene->time, self->fitted, 0};
    for (size_t i = 0; i < scene->row_count && scene->rows[i].time == scene->time; i++) {
        if (scene->rows[i].is_fitted) {
            self->fitted[self->epoch.count++] = scene->rows[i].ipp;
        }
    }
    iw_jobs_run(&(iw_jobs){scene->mask->count < LANES ? scene->mask->count : LANES, self->options.threads,
                           run_lane, .context = self});
    for (size_t i = 0; i < LANES; i++) {
        empty_into(&self->lanes[i], tally);
    }
}
