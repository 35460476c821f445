#include "sim/campaign/scene.h"

#include "base/memory.h"
#include "sim/inject.h"
#include "sim/receivers.h"
#include "station/station.h"

static const double CORNER_SHARE = 0.25;
static const double SLIPS_PER_HOUR = 0.5;
static const double DUSK_H = 18.0;
static const iw_time FIRST_DAY = 1780 * IW_WEEK; /* February 2014 */
static const iw_time RECORDING_TICK = IW_SECOND;

typedef struct {
    iw_station *processor;
    iw_observer observer;
    iw_epoch_reader *reader;
    const iw_epoch *pending; /* the recording's next epoch; NULL at its end */
} scene_station;

struct iw_scene {
    iw_threat_model threat;
    iw_time start, end, time, interval;
    iw_orbit_source orbits;
    iw_disturbances disturbances;
    iw_constellation *constellation;
    iw_quiet_ionosphere quiet;
    iw_receivers *receivers; /* NULL with a recording */
    iw_epoch *injected;
    size_t station_count;
    size_t first_reporting, end_reporting;
    scene_station *stations;
    const iw_report **reports;
    size_t *report_stations;
};

static bool coin(iw_random *random)
{
    return (iw_random_bits(random) & 1) != 0;
}

static void choose_hours(iw_scene *self, const iw_scene_settings *settings, iw_scene_kind kind,
                         uint64_t index, iw_random *random)
{
    iw_time length = iw_time_from_seconds(3600.0 * settings->hours);
    if (settings->recording_path_count > 0) {
        iw_time latest_start = settings->recording_end - length;
        double slack_s = kind == IW_SCENE_DISTURBED
                             ? fmax(0.0, iw_time_to_seconds(latest_start - settings->recording_start))
                             : 0.0;
        self->start =
            settings->recording_start + iw_time_from_seconds(iw_random_uniform(random, 0.0, slack_s));
        self->end = kind == IW_SCENE_DISTURBED ? self->start + length : settings->recording_end + IW_SECOND;
    } else {
        bool is_calibration = kind == IW_SCENE_CALIBRATION;
        iw_time day = (iw_time)(is_calibration ? 11 * index : iw_random_bits(random) % 3650);
        double local_h = is_calibration
                             ? iw_random_uniform(random, 0.0, 24.0)
                             : DUSK_H + iw_random_uniform(random, 0.0, fmax(0.0, 12.0 - settings->hours));
        double hour = local_h - iw_places_centre(settings->stations).lon_deg / 15.0;
        self->start = FIRST_DAY + day * IW_DAY + iw_time_from_seconds(3600.0 * hour);
        self->end = self->start + length;
    }
    self->start -= self->start % IW_MINUTE;
    self->time = self->start;
}

iw_draw_settings iw_scene_draw_settings(const iw_scene *self, const iw_scene_settings *settings,
                                        iw_random *random)
{
    const iw_shapes *shapes = settings->shapes;
    iw_draw_settings draw = {
        .threat = &self->threat,
        .orbits = self->orbits,
        .target = iw_places_centre(settings->stations),
        .crossing_time =
            self->start + (iw_time)(iw_random_uniform(random, 0.1, 0.85) * (double)(self->end - self->start)),
        .start = self->start,
        .end = self->end,
        .features = settings->features,
        .corner_share = CORNER_SHARE,
        .slope_min_mm_km = settings->slope_min_mm_km,
        .slope_max_mm_km = settings->slope_max_mm_km,
        .tolerance_scale = settings->tolerance_scale,
    };
    draw.features &= settings->mixed ? (unsigned)iw_random_bits(random) : ~0U;
    draw.shape =
        shapes != NULL && shapes->count > 0 ? shapes->items[iw_random_bits(random) % shapes->count] : NULL;
    return draw;
}

static void start_receivers(iw_scene *self, const iw_scene_settings *settings, bool faults, iw_random *random)
{
    self->quiet = iw_quiet_ionosphere_draw(iw_places_centre(settings->stations), self->start, random);
    iw_quiet_ionosphere_make_room(&self->quiet, iw_disturbances_deepest_m(&self->disturbances));
    self->receivers = iw_receivers_new(&(iw_receivers_settings){
        .constellation = self->constellation,
        .background = iw_quiet_ionosphere_background(&self->quiet),
        .disturbances = &self->disturbances,
        .seed = iw_random_bits(random),
        .noise_scale = 1.0,
        .scintillation = faults,
        .slips_per_hour = faults ? SLIPS_PER_HOUR : 0.0,
    });
    for (size_t i = 0; i < self->station_count; i++) {
        iw_receivers_add(self->receivers, settings->stations->items[i].position, self->interval);
    }
    if (faults && self->station_count > 0) {
        iw_time from =
            self->start + (iw_time)(iw_random_uniform(random, 0.0, 0.8) * (double)(self->end - self->start));
        iw_time length = iw_time_from_seconds(iw_random_uniform(random, 60.0, 7200.0));
        iw_receivers_plan_outage(self->receivers, iw_random_bits(random) % self->station_count, from,
                                 from + length);
    }
}

/* A recording that could be opened and scanned once does not fail now; if it does, it has ended. */
static void read_ahead(scene_station *station)
{
    iw_error error;
    if (iw_epoch_reader_next(station->reader, &station->pending, &error) != IW_READ_OK) {
        station->pending = NULL;
    }
}

static void start_stations(iw_scene *self, const iw_places *places, iw_dataset *recording)
{
    self->stations = iw_allocate(places->count, sizeof *self->stations);
    self->reports = iw_allocate(places->count, sizeof(iw_report *));
    self->report_stations = iw_allocate(places->count, sizeof *self->report_stations);
    for (size_t i = 0; i < places->count; i++) {
        scene_station *station = &self->stations[i];
        station->processor = iw_station_new(places->items[i].name, &places->items[i].position, &self->orbits);
        station->observer = iw_observer_at(places->items[i].position);
        if (recording != NULL) {
            station->reader = iw_epoch_reader_new(recording, i);
            do {
                read_ahead(station);
            } while (station->pending != NULL && station->pending->time < self->start - RECORDING_TICK / 2);
        }
    }
}

static iw_scene *make_scene(const iw_scene_settings *settings, iw_dataset *recording, iw_scene_kind kind,
                            uint64_t index, const iw_disturbances *given)
{
    iw_scene *self = iw_allocate(1, sizeof *self);
    iw_random random = iw_random_start(settings->seed, 4 * index + kind);
    iw_geodetic centre = iw_places_centre(settings->stations);
    self->threat = iw_profile_threat_at(settings->profile, iw_point_at(centre.lat_deg, centre.lon_deg));
    self->interval = recording != NULL ? RECORDING_TICK : settings->interval;
    self->station_count = settings->stations->count;
    self->first_reporting = settings->idle_at_start;
    self->end_reporting = settings->stations->count - settings->idle_at_end;
    choose_hours(self, settings, kind, index, &random);
    if (recording != NULL) {
        self->orbits = iw_dataset_orbits(recording);
        self->injected = iw_allocate(1, sizeof *self->injected);
    } else {
        iw_constellation_size all = {IW_CONSTELLATION_GPS_MAX, IW_CONSTELLATION_GALILEO_MAX,
                                     IW_CONSTELLATION_BEIDOU_MAX};
        self->constellation = iw_constellation_new(
            settings->all_systems ? all : (iw_constellation_size){.gps = IW_CONSTELLATION_GPS_NOMINAL},
            iw_random_bits(&random));
        self->orbits = iw_constellation_orbits(self->constellation);
    }
    if (given != NULL) {
        self->disturbances = *given;
    } else if (kind == IW_SCENE_DISTURBED) {
        iw_draw_settings draw = iw_scene_draw_settings(self, settings, &random);
        iw_disturbances_draw(&self->disturbances, &draw, &random);
    }
    if (recording == NULL) {
        start_receivers(
            self, settings,
            kind != IW_SCENE_CALIBRATION && settings->faults && (!settings->mixed || coin(&random)), &random);
        self->orbits = iw_receivers_orbits(self->receivers);
    }
    start_stations(self, settings->stations, recording);
    return self;
}

iw_scene *iw_scene_new(const iw_scene_settings *settings, iw_dataset *recording, iw_scene_kind kind,
                       uint64_t index)
{
    return make_scene(settings, recording, kind, index, NULL);
}

iw_scene *iw_scene_new_given(const iw_scene_settings *settings, iw_dataset *recording, uint64_t index,
                             const iw_disturbances *given)
{
    return make_scene(settings, recording, IW_SCENE_DISTURBED, index, given);
}

void iw_scene_destroy(iw_scene *self)
{
    for (size_t i = 0; i < self->station_count; i++) {
        iw_station_destroy(self->stations[i].processor);
        if (self->stations[i].reader != NULL) {
            iw_epoch_reader_destroy(self->stations[i].reader);
        }
    }
    if (self->receivers != NULL) {
        iw_receivers_destroy(self->receivers);
        iw_constellation_destroy(self->constellation);
    }
    iw_disturbances_clear(&self->disturbances);
    free(self->injected);
    free(self->stations);
    free(self->reports);
    free(self->report_stations);
    free(self);
}

static const iw_epoch *observe(iw_scene *self, size_t index)
{
    scene_station *station = &self->stations[index];
    if (self->receivers != NULL) {
        return iw_receivers_observe(self->receivers, index, self->time);
    }
    if (station->pending == NULL || station->pending->time >= self->time + RECORDING_TICK / 2) {
        return NULL;
    }
    iw_inject(&self->disturbances, &station->observer, &self->orbits, station->pending, self->injected);
    read_ahead(station);
    return self->injected;
}

bool iw_scene_next(iw_scene *self, iw_scene_epoch *epoch)
{
    *epoch = (iw_scene_epoch){.reports = self->reports, .stations = self->report_stations};
    for (; epoch->count == 0 && self->time < self->end; self->time += self->interval) {
        epoch->time = self->time;
        for (size_t i = self->first_reporting; i < self->end_reporting; i++) {
            const iw_epoch *observed = observe(self, i);
            const iw_report *report =
                observed != NULL ? iw_station_process(self->stations[i].processor, observed) : NULL;
            if (report != NULL && report->time == self->time) {
                self->report_stations[epoch->count] = i;
                self->reports[epoch->count++] = report;
            }
        }
    }
    return epoch->count > 0;
}

iw_time iw_scene_start(const iw_scene *self)
{
    return self->start;
}

const iw_disturbances *iw_scene_disturbances(const iw_scene *self)
{
    return &self->disturbances;
}

iw_wall_truth iw_scene_truth_along(const iw_scene *self, size_t station, const iw_sight *sight, iw_time time)
{
    return iw_wall_truth_at(&self->disturbances, &self->threat, self->stations[station].observer.axes.up,
                            sight, time);
}

iw_wall_truth iw_scene_truth(const iw_scene *self, const iw_observer *observer, iw_sat sat, iw_time time)
{
    iw_vector satellite_m;
    if (self->orbits.locate(self->orbits.context, sat, time, &satellite_m) != IW_ORBIT_OK) {
        return (iw_wall_truth){0};
    }
    iw_sight sight = iw_sight_to(observer, satellite_m);
    return iw_wall_truth_at(&self->disturbances, &self->threat, observer->axes.up, &sight, time);
}
