#include "sim/campaign/coverage.h"

#include "base/jobs.h"
#include "base/log.h"
#include "base/memory.h"
#include "gradient/planar.h"
#include "sim/campaign/site_scorer.h"

enum {
    CELLS_MAX = 4000
};
static const double MARGIN_KM = 40.0;
static const double CANDIDATE_REACH_KM =
    65.0; /* from a site: a station further off splits no gap around it */
static const iw_time SAMPLE_PERIOD = 30 * IW_MINUTE;

typedef struct {
    iw_coverage *coverage;
    const iw_campaign *campaign;
    iw_monitor_options monitor;
    char extra_name[IW_STATION_NAME_SIZE];
    size_t *candidates; /* cells */
    size_t candidate_count;
} survey;

iw_offer iw_offer_sum(const iw_offer *offers, size_t count)
{
    iw_offer sum = {0};
    for (size_t i = 0; i < count; i++) {
        sum = (iw_offer){sum.count + offers[i].count, sum.under_model + offers[i].under_model,
                         sum.sum_mm_km + offers[i].sum_mm_km};
    }
    return sum;
}

double iw_offer_mean_mm_km(const iw_offer *self)
{
    return self->count > 0 ? self->sum_mm_km / (double)self->count : NAN;
}

double iw_offer_share_under_model(const iw_offer *self)
{
    return self->count > 0 ? (double)self->under_model / (double)self->count : NAN;
}

static void widen(iw_range *lats_deg, iw_range *lons_deg, const iw_places *places, double middle_lon_deg)
{
    for (const iw_place *place = places->items; place < places->items + places->count; place++) {
        double lon_deg = middle_lon_deg + remainder(place->position.lon_deg - middle_lon_deg, 360.0);
        *lats_deg = (iw_range){fmin(lats_deg->low, place->position.lat_deg),
                               fmax(lats_deg->high, place->position.lat_deg)};
        *lons_deg = (iw_range){fmin(lons_deg->low, lon_deg), fmax(lons_deg->high, lon_deg)};
    }
}

/* Longitudes run on past the date line, so that the grid stays in one piece. */
static bool lay_out(iw_coverage *self, const iw_campaign *campaign, double step_km, iw_error *error)
{
    iw_geodetic centre = iw_places_centre(campaign->scene.stations);
    iw_range lats_deg = {INFINITY, -INFINITY};
    iw_range lons_deg = lats_deg;
    widen(&lats_deg, &lons_deg, campaign->scene.stations, centre.lon_deg);
    widen(&lats_deg, &lons_deg, campaign->sites, centre.lon_deg);
    self->lat_step_deg = step_km / (IW_EARTH_RADIUS_KM * IW_RAD_PER_DEG);
    self->lon_step_deg = self->lat_step_deg / fmax(0.05, cos(centre.lat_deg * IW_RAD_PER_DEG));
    double rows = ceil((lats_deg.high - lats_deg.low) / self->lat_step_deg + 2.0 * MARGIN_KM / step_km);
    double columns = ceil((lons_deg.high - lons_deg.low) / self->lon_step_deg + 2.0 * MARGIN_KM / step_km);
    if (rows * columns > CELLS_MAX) {
        return iw_fail(error, "the region needs %.0f cells of %g km, and the limit is %d: take a longer step",
                       rows * columns, step_km, CELLS_MAX);
    }
    self->rows = (size_t)rows;
    self->columns = (size_t)columns;
    self->cells = iw_allocate(self->rows * self->columns, sizeof *self->cells);
    for (size_t i = 0; i < self->rows * self->columns; i++) {
        size_t row = i / self->columns;
        double lat_deg =
            0.5 * (lats_deg.low + lats_deg.high) + ((double)row - 0.5 * (rows - 1.0)) * self->lat_step_deg;
        double lon_deg = 0.5 * (lons_deg.low + lons_deg.high) +
                         ((double)(i % self->columns) - 0.5 * (columns - 1.0)) * self->lon_step_deg;
        self->cells[i].centre.position =
            (iw_geodetic){fmax(-90.0, fmin(lat_deg, 90.0)), lon_deg, centre.height_m};
        snprintf(self->cells[i].centre.name, IW_PLACE_NAME_SIZE, "%zu", i);
    }
    return true;
}

/* The caller clears them. */
static iw_places stations_with_extra(const survey *self, iw_geodetic position)
{
    const iw_places *stations = self->campaign->scene.stations;
    iw_places all = {0};
    iw_error unused; /* every name has been accepted before */
    for (size_t i = 0; i < stations->count; i++) {
        iw_places_add(&all, stations->items[i].name, stations->items[i].position, &unused);
    }
    iw_places_add(&all, self->extra_name, position, &unused);
    return all;
}

static void take_offer(iw_offer *offer, iw_monitor *monitor, const iw_place *place)
{
    const iw_verdict *verdict = iw_monitor_judge(monitor, place);
    for (const iw_sat_verdict *satellite = verdict->satellites;
         satellite < verdict->satellites + verdict->satellite_count; satellite++) {
        if (satellite->elevation_deg >= IW_QUIET_ELEVATION_MIN_DEG) {
            offer->count++;
            offer->under_model += satellite->slope_bound_mm_km < satellite->model_slope_mm_km;
            offer->sum_mm_km += satellite->slope_bound_mm_km;
        }
    }
}

/* With a candidate, only the sites are judged. Without one, every `stride`th cell from `first` is. */
static void take_offers(const survey *self, iw_monitor *monitor, iw_coverage_cell *candidate, size_t first,
                        size_t stride)
{
    const iw_places *sites = self->campaign->sites;
    iw_coverage *coverage = self->coverage;
    for (size_t i = 0; first == 0 && i < sites->count; i++) {
        take_offer(candidate != NULL ? &candidate->sites_with_station : &coverage->sites[i], monitor,
                   &sites->items[i]);
    }
    for (size_t i = first; candidate == NULL && i < coverage->rows * coverage->columns; i += stride) {
        take_offer(&coverage->cells[i].offer, monitor, &coverage->cells[i].centre);
    }
}

static void run_nights(const survey *self, const iw_places *stations, iw_coverage_cell *candidate,
                       size_t first)
{
    iw_scene_settings settings = self->campaign->scene;
    settings.stations = stations;
    for (uint64_t night = 0; night < self->campaign->quiet_nights; night++) {
        iw_scene *scene = iw_scene_new(&settings, NULL, IW_SCENE_QUIET_NIGHT, night);
        iw_monitor *monitor = iw_monitor_new(&self->monitor);
        iw_time due = iw_scene_start(scene) + IW_QUIET_SETTLING;
        for (iw_scene_epoch epoch; iw_scene_next(scene, &epoch);) {
            iw_monitor_update(monitor, epoch.time, epoch.reports, epoch.count);
            if (epoch.time >= due) {
                take_offers(self, monitor, candidate, first, self->campaign->threads);
                due += SAMPLE_PERIOD;
            }
        }
        iw_monitor_destroy(monitor);
        iw_scene_destroy(scene);
    }
}

/* The first jobs share the map, one for each thread; each later one tries a candidate. */
static void run_job(void *context, uint64_t job, size_t thread)
{
    const survey *self = context;
    if (thread == 0) {
        iw_log_progress("surveying", (double)job / (double)(self->campaign->threads + self->candidate_count));
    }
    if (job < self->campaign->threads) {
        run_nights(self, self->campaign->scene.stations, NULL, job);
        return;
    }
    iw_coverage_cell *cell = &self->coverage->cells[self->candidates[job - self->campaign->threads]];
    iw_places stations = stations_with_extra(self, cell->centre.position);
    run_nights(self, &stations, cell, 0);
    iw_places_clear(&stations);
}

static bool is_near_a_site(const iw_places *sites, const iw_geodetic *position, double reach_km)
{
    bool near = false;
    for (const iw_place *site = sites->items; site < sites->items + sites->count; site++) {
        near |= iw_chord_km(iw_point_at(site->position.lat_deg, site->position.lon_deg),
                            iw_point_at(position->lat_deg, position->lon_deg)) <= reach_km;
    }
    return near;
}

static void try_candidates(survey *self, double reach_km)
{
    iw_coverage *coverage = self->coverage;
    const iw_campaign *campaign = self->campaign;
    self->candidates = iw_allocate(coverage->rows * coverage->columns, sizeof *self->candidates);
    for (size_t i = 0; i < coverage->rows * coverage->columns; i++) {
        if (is_near_a_site(campaign->sites, &coverage->cells[i].centre.position, reach_km)) {
            self->candidates[self->candidate_count++] = i;
        }
    }
    iw_jobs_run(
        &(iw_jobs){campaign->threads + self->candidate_count, campaign->threads, run_job, .context = self});
    iw_log_progress("surveying", 1.0);
    iw_offer best = iw_offer_sum(coverage->sites, campaign->sites->count);
    for (size_t i = 0; i < self->candidate_count; i++) {
        const iw_coverage_cell *cell = &coverage->cells[self->candidates[i]];
        if (iw_offer_mean_mm_km(&cell->sites_with_station) < iw_offer_mean_mm_km(&best)) {
            best = cell->sites_with_station;
            coverage->best = cell;
        }
    }
    free(self->candidates);
}

bool iw_coverage_survey(iw_coverage *self, const iw_campaign *campaign, double step_km, iw_error *error)
{
    *self = (iw_coverage){0};
    if (!lay_out(self, campaign, step_km, error)) {
        return false;
    }
    self->sites = iw_allocate(campaign->sites->count, sizeof *self->sites);
    survey work = {.coverage = self, .campaign = campaign, .monitor = campaign->monitor};
    unsigned number = 0;
    do {
        snprintf(work.extra_name, sizeof work.extra_name, "%04X", number++ & 0xFFFFU);
    } while (iw_places_find(campaign->scene.stations, work.extra_name) != NULL);

    /* The extra station keeps these thresholds wherever it is tried. */
    iw_places stations = stations_with_extra(&work, iw_places_centre(campaign->scene.stations));
    iw_scene_settings settings = campaign->scene;
    settings.stations = &stations;
    iw_thresholds *thresholds = iw_campaign_calibrate(&settings, error);
    iw_places_clear(&stations);
    if (thresholds == NULL) {
        return false;
    }
    work.monitor.thresholds = thresholds;
    try_candidates(&work, fmax(CANDIDATE_REACH_KM, step_km));
    iw_thresholds_destroy(thresholds);
    return true;
}

void iw_coverage_clear(iw_coverage *self)
{
    free(self->cells);
    free(self->sites);
}
