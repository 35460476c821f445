#include "sbas/grid.h"

#include <gsl/gsl_statistics_double.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "sbas/give.h"

/* A point answers for the square of 5 degrees around it (ICAO guidance, A.1.7). */
static const double HALF_CELL_DEG = 2.5;

/* A step this many times the usual one has lost an update. */
static const double GAP_STEPS = 1.5;

static const double NIGHT_START_HOUR = 18.0, NIGHT_END_HOUR = 7.0;

typedef struct {
    iw_vector probes[IW_FIT_ESTIMATES_MAX]; /* the point, then the corners of its square */
    iw_point_memory memory;
    iw_fit fit;
    bool provisional; /* the fit took in delays whose biases have not settled, and only feeds the detectors */
    double formal_m2, inflated_m2; /* the largest at the probes */
} cell;

struct iw_grid {
    iw_preset preset;
    const iw_undersampled_model *threat;
    iw_fitter *fitter, *provisional_fitter;
    iw_grid_memory memory;
    bool cautious, has_run, left_region;
    iw_igps mask;
    cell *cells;
    iw_grid_point *points;
    iw_ipp *admitted; /* the settled ones first */
    size_t settled_count, admitted_count;
    size_t cell_capacity, point_capacity, admitted_capacity;
    iw_grid_update update;
};

iw_grid *iw_grid_new(const iw_preset *preset, const iw_undersampled_model *threat)
{
    iw_grid *self = iw_allocate(1, sizeof *self);
    self->preset = *preset;
    self->threat = threat;
    self->fitter = iw_fitter_new(&preset->fit);
    /* Unknown biases would make R_noise so large that it alone raised a storm. */
    iw_fit_settings provisional = preset->fit;
    provisional.noise_inflation = false;
    self->provisional_fitter = iw_fitter_new(&provisional);
    return self;
}

void iw_grid_destroy(iw_grid *self)
{
    if (self != NULL) {
        iw_fitter_destroy(self->fitter);
        iw_fitter_destroy(self->provisional_fitter);
        iw_igps_clear(&self->mask);
        free(self->cells);
        free(self->points);
        free(self->admitted);
        free(self);
    }
}

static cell cell_around(iw_igp igp)
{
    cell made = {.probes = {iw_point_at(igp.lat_deg, igp.lon_deg)}};
    for (size_t corner = 0; corner < 4; corner++) {
        made.probes[1 + corner] =
            iw_point_at(igp.lat_deg + (corner < 2 ? HALF_CELL_DEG : -HALF_CELL_DEG),
                        igp.lon_deg + (corner % 2 == 0 ? HALF_CELL_DEG : -HALF_CELL_DEG));
    }
    return made;
}

void iw_grid_start_cautiously(iw_grid *self)
{
    self->cautious = true;
}

static void check_region(iw_grid *self, iw_igp igp)
{
    if (self->threat != NULL && !self->left_region && !iw_undersampled_covers(self->threat, igp)) {
        self->left_region = true;
        iw_log(IW_LOG_WARNING,
               "the grid point %g, %g lies outside the region that the threat model was built for; its GIVE "
               "may be too low",
               igp.lat_deg, igp.lon_deg);
    }
}

void iw_grid_extend(iw_grid *self, const iw_igps *igps)
{
    for (size_t i = 0; i < igps->count; i++) {
        if (iw_igps_add(&self->mask, igps->items[i])) {
            size_t count = self->mask.count;
            self->cells = iw_reserve(self->cells, &self->cell_capacity, count, sizeof *self->cells);
            self->points = iw_reserve(self->points, &self->point_capacity, count, sizeof *self->points);
            self->cells[count - 1] = cell_around(igps->items[i]);
            self->cells[count - 1].memory.detector.tripped = self->cautious;
            check_region(self, igps->items[i]);
        }
    }
}

const iw_igps *iw_grid_mask(const iw_grid *self)
{
    return &self->mask;
}

const iw_fit *iw_grid_fit(const iw_grid *self, size_t index)
{
    return &self->cells[index].fit;
}

iw_grid_memory *iw_grid_memory_of(iw_grid *self)
{
    return &self->memory;
}

iw_point_memory *iw_grid_point_memory(iw_grid *self, size_t index)
{
    return &self->cells[index].memory;
}

void iw_grid_copy_memory(iw_grid *self, const iw_grid *other)
{
    self->left_region = other->left_region;
    iw_grid_extend(self, &other->mask);
    self->memory = other->memory;
    for (size_t i = 0; i < self->mask.count; i++) {
        self->cells[i].memory = other->cells[i].memory;
    }
}

void iw_grid_transfer(iw_grid *self, iw_transfer *transfer)
{
    if (transfer->loading) {
        iw_igps mask = {0};
        IW_TRANSFER_ARRAY(transfer, mask.items, mask.count, mask.capacity);
        iw_grid_extend(self, &mask);
        iw_igps_clear(&mask);
    } else {
        IW_TRANSFER_ARRAY(transfer, self->mask.items, self->mask.count, self->mask.capacity);
    }
    IW_TRANSFER(transfer, self->memory);
    for (size_t i = 0; i < self->mask.count; i++) {
        IW_TRANSFER(transfer, self->cells[i].memory);
    }
}

static void admit(iw_grid *self, const iw_ipp_epoch *epoch)
{
    self->admitted = iw_reserve(self->admitted, &self->admitted_capacity, epoch->count, sizeof(iw_ipp));
    self->admitted_count = 0;
    for (size_t i = 0; i < epoch->count; i++) {
        if (iw_preset_admits(&self->preset, &epoch->ipps[i])) {
            self->admitted[self->admitted_count++] = epoch->ipps[i];
        }
    }
    self->settled_count = self->admitted_count;
    for (size_t i = 0; i < epoch->count; i++) {
        if (!iw_preset_finds_settled(&self->preset, &epoch->ipps[i]) &&
            iw_preset_admits_place(&self->preset, &epoch->ipps[i])) {
            self->admitted[self->admitted_count++] = epoch->ipps[i];
        }
    }
}

static void estimate_point(iw_grid *self, cell *own, iw_grid_point *point)
{
    iw_estimate estimates[IW_FIT_ESTIMATES_MAX];
    iw_fitter_estimate(own->provisional ? self->provisional_fitter : self->fitter, own->probes,
                       IW_COUNT(estimates), estimates);
    own->formal_m2 = own->inflated_m2 = NAN;
    for (size_t i = 0; i < IW_COUNT(estimates); i++) {
        const iw_estimate *at = &estimates[i];
        own->formal_m2 = fmax(own->formal_m2, at->process_variance_m2 + at->measurement_variance_m2);
        own->inflated_m2 = fmax(own->inflated_m2, iw_inflated_variance_m2(&self->preset.fit, &own->fit, at));
    }
    point->delay_m = estimates[0].delay_m;
    point->sigma_formal_m = sqrt(estimates[0].process_variance_m2 + estimates[0].measurement_variance_m2);
    point->igd_m = iw_igd_steps(point->delay_m) * IW_IGD_STEP_M;
}

static iw_grid_point fit_point(iw_grid *self, size_t index)
{
    cell *own = &self->cells[index];
    own->fit = iw_fitter_fit(self->fitter, own->probes[0], self->admitted, self->settled_count);
    own->provisional = own->fit.status == IW_FIT_TOO_FEW_POINTS && self->admitted_count > self->settled_count;
    if (own->provisional) {
        own->fit =
            iw_fitter_fit(self->provisional_fitter, own->probes[0], self->admitted, self->admitted_count);
    }
    iw_grid_point point = {.lat_deg = self->mask.items[index].lat_deg,
                           .lon_deg = self->mask.items[index].lon_deg,
                           .points = own->fit.points,
                           .fit_radius_km = own->fit.radius_km,
                           .rcm = own->fit.rcm,
                           .delay_m = NAN,
                           .sigma_formal_m = NAN,
                           .chi2 = own->fit.chi2,
                           .irregularity = own->fit.irregularity,
                           .igd_m = NAN};
    if (own->fit.status == IW_FIT_OK) {
        estimate_point(self, own, &point);
    }
    return point;
}

/* Tables come at any cadence, so a gap is judged against the median of the latest steps. */
static bool note_step(iw_grid *self, double step_s)
{
    double *steps_s = self->memory.steps_s;
    double known_s[IW_GRID_STEPS_KEPT];
    size_t known = 0;
    for (; known < IW_GRID_STEPS_KEPT && steps_s[known] > 0.0; known++) {
        known_s[known] = steps_s[known];
    }
    double usual_s = known > 0 ? gsl_stats_select(known_s, 1, known, (known - 1) / 2) : step_s;
    memmove(steps_s + 1, steps_s, (IW_GRID_STEPS_KEPT - 1) * sizeof *steps_s);
    steps_s[0] = step_s;
    return step_s > self->preset.step_max_s || step_s > GAP_STEPS * usual_s;
}

/* One station cannot vouch for itself: its fit may raise an alarm, but not end one. */
static void watch_point(const iw_grid *self, cell *own, iw_reading reading)
{
    reading.metric = own->fit.irregularity;
    reading.incomplete = own->fit.status != IW_FIT_OK || own->fit.one_station || own->provisional;
    own->memory.detector = iw_trip_detector_next(own->memory.detector, &self->preset.irregularity, reading);
    if (!reading.incomplete) {
        own->memory.last_seen = reading.time;
        own->memory.last_irregularity = reading.metric;
    }
}

static iw_storm_detector watch_storm(const iw_grid *self, iw_storm_detector detector,
                                     const iw_storm_settings *settings, iw_reading reading)
{
    bool any_seen = false;
    for (size_t i = 0; i < self->mask.count; i++) {
        const iw_point_memory *point = &self->cells[i].memory;
        double lost_s = iw_time_to_seconds(reading.time - point->last_seen);
        any_seen |= self->cells[i].fit.status == IW_FIT_OK && !self->cells[i].fit.one_station;
        reading.incomplete |= lost_s > 0.0 && lost_s <= self->preset.lost_point_hold_s &&
                              point->last_irregularity >= settings->recovery_threshold;
    }
    reading.incomplete |= !any_seen;
    return iw_storm_detector_next(detector, settings, reading);
}

/* Eq. 38 by trapezoids. Nothing is added where an end is unknown, or the ends are too far apart. */
static double added_idi_s(const iw_grid *self, double ipm, double step_s)
{
    double threshold = self->preset.irregularity.threshold;
    if (isnan(ipm) || isnan(self->memory.last_ipm) || step_s > self->preset.step_max_s) {
        return 0.0;
    }
    return step_s * (fmax(ipm - threshold, 0.0) + fmax(self->memory.last_ipm - threshold, 0.0)) / 2.0;
}

static void assume_the_worst(iw_grid *self)
{
    iw_storm_detector *storms[] = {&self->memory.extreme, &self->memory.moderate};
    for (size_t i = 0; i < IW_COUNT(storms); i++) {
        if (!iw_storm_is_tripped(storms[i]->state)) {
            *storms[i] = (iw_storm_detector){.state = IW_STORM_RECOVERY_CONFIRMATION};
        }
    }
    for (size_t i = 0; i < self->mask.count; i++) {
        self->cells[i].memory.detector = (iw_trip_detector){.tripped = true};
    }
}

static void run_detectors(iw_grid *self, iw_time time)
{
    iw_grid_memory *memory = &self->memory;
    double step_s = memory->last_time != 0 ? iw_time_to_seconds(time - memory->last_time) : 0.0;
    if (self->cautious && !self->has_run && (step_s <= 0.0 || step_s > self->preset.step_max_s)) {
        assume_the_worst(self);
    }
    self->has_run = true;
    iw_reading reading = {.time = time, .metric = NAN, .after_gap = step_s <= 0.0 || note_step(self, step_s)};
    for (size_t i = 0; i < self->mask.count; i++) {
        watch_point(self, &self->cells[i], reading);
        reading.metric = fmax(reading.metric, self->cells[i].fit.irregularity);
    }
    memory->extreme = watch_storm(self, memory->extreme, &self->preset.extreme, reading);
    memory->moderate = watch_storm(self, memory->moderate, &self->preset.moderate, reading);
    memory->idi_s += added_idi_s(self, reading.metric, fmax(step_s, 0.0));
    memory->last_time = time;
    memory->last_ipm = reading.metric;
}

/* Plasma bubbles rise after sunset and are gone by morning. */
static double depletion_variance_m2(const iw_grid *self, double lon_deg)
{
    double hour =
        fmod(iw_time_to_seconds(self->memory.last_time % IW_DAY) / 3600.0 + lon_deg / 15.0 + 24.0, 24.0);
    return hour >= NIGHT_START_HOUR || hour < NIGHT_END_HOUR ? pow(self->preset.depletion_sigma_m, 2) : 0.0;
}

/* ICAO guidance, eq. A-11, and a step more for the rounding of the delay. */
static int fitted_givei(const iw_grid *self, size_t index)
{
    const cell *own = &self->cells[index];
    bool disturbed = !self->preset.moderate.enabled || iw_storm_is_tripped(self->memory.moderate.state);
    double variance_m2 = self->threat != NULL
                             ? iw_undersampled_bound_m2(self->threat, &own->fit, own->inflated_m2, disturbed)
                             : own->inflated_m2 + pow(self->preset.undersampled_sigma_m, 2);
    variance_m2 += depletion_variance_m2(self, self->mask.items[index].lon_deg);
    double give_m = IW_GIVE_PER_SIGMA * sqrt(variance_m2) + IW_IGD_STEP_M;
    double floor_m = self->mask.items[index].give_floor_m;
    floor_m = isnan(floor_m) ? self->preset.give_floor_m : floor_m;
    return iw_givei_covering(give_m < floor_m ? floor_m : give_m);
}

static iw_give_reason reason_for(const iw_grid *self, const cell *own, double delay_m)
{
    if (own->fit.status != IW_FIT_OK) {
        return own->fit.status == IW_FIT_SINGULAR ? IW_GIVE_SINGULAR : IW_GIVE_TOO_FEW_POINTS;
    }
    if (own->fit.one_station) {
        return IW_GIVE_ONE_STATION;
    }
    if (own->provisional || iw_igd_steps(delay_m) == IW_IGD_DO_NOT_USE ||
        iw_givei_covering(IW_GIVE_PER_SIGMA * sqrt(own->formal_m2)) == IW_GIVEI_NOT_MONITORED) {
        return IW_GIVE_OUT_OF_RANGE;
    }
    if (iw_storm_is_tripped(self->memory.extreme.state)) {
        return IW_GIVE_EXTREME_STORM;
    }
    return own->memory.detector.tripped ? IW_GIVE_TRIPPED : IW_GIVE_FITTED;
}

static void bound_point(iw_grid *self, size_t index)
{
    iw_grid_point *point = &self->points[index];
    point->tripped = self->cells[index].memory.detector.tripped;
    point->reason = reason_for(self, &self->cells[index], point->delay_m);
    point->givei = point->reason < IW_GIVE_EXTREME_STORM ? IW_GIVEI_NOT_MONITORED : IW_GIVEI_MAX;
    if (point->reason == IW_GIVE_FITTED) {
        point->givei = fitted_givei(self, index);
        point->reason = point->givei == IW_GIVEI_NOT_MONITORED ? IW_GIVE_OUT_OF_RANGE : IW_GIVE_FITTED;
    }
}

const iw_grid_update *iw_grid_process(iw_grid *self, const iw_ipp_epoch *epoch)
{
    admit(self, epoch);
    for (size_t i = 0; i < self->mask.count; i++) {
        self->points[i] = fit_point(self, i);
    }
    run_detectors(self, epoch->time);
    for (size_t i = 0; i < self->mask.count; i++) {
        bound_point(self, i);
    }
    if (self->memory.mask_size != 0 && self->memory.mask_size != self->mask.count) {
        self->memory.iodi = (self->memory.iodi + 1) % 4;
    }
    self->memory.mask_size = self->mask.count;
    self->update = (iw_grid_update){.time = epoch->time,
                                    .ipm = self->memory.last_ipm,
                                    .idi_s = self->memory.idi_s,
                                    .esd = self->memory.extreme.state,
                                    .msd = self->memory.moderate.state,
                                    .has_threat_model = self->threat != NULL,
                                    .iodi = self->memory.iodi,
                                    .points = self->points,
                                    .count = self->mask.count};
    return &self->update;
}

const char *iw_give_reason_name(iw_give_reason reason)
{
    static const char *const NAMES[] = {"too-few-points", "singular", "one-station", "out-of-range",
                                        "extreme-storm",  "tripped",  "fitted"};
    return NAMES[reason];
}
