#include "simulate/run.h"

#include <limits.h>

#include "base/log.h"
#include "base/memory.h"
#include "sim/draw.h"

#define DEFAULT_START "2014-03-09T23:15:00"
#define DEFAULT_HOURS 3.0
#define CORNER_SHARE 0.2
#define OTHER_SYSTEM_SATELLITES 24

enum {
    STREAM_BACKGROUND = 1,
    STREAM_DISTURBANCES,
};

static bool plan_network(iw_simulate_run *self, iw_error *error)
{
    const iw_simulate_request *request = self->request;
    const iw_places *stations = request->stations.count > 0 ? &request->stations : &self->profile->stations;
    if (stations->count == 0) {
        return iw_fail(error, "the profile %s has no stations: add them with --station NAME=LAT,LON,HEIGHT",
                       request->profile);
    }
    for (size_t index = 0; index < stations->count; index++) {
        if (!iw_places_add(&self->stations, stations->items[index].name, stations->items[index].position,
                           error)) {
            return false;
        }
    }
    for (size_t index = 0; index < request->interval_count; index++) {
        if (!iw_places_find(stations, request->intervals[index].station)) {
            return iw_fail(error, "--interval names %s, which is not a station",
                           request->intervals[index].station);
        }
    }
    iw_constellation_size size = {IW_CONSTELLATION_GPS_NOMINAL,
                                  request->has_galileo ? OTHER_SYSTEM_SATELLITES : 0,
                                  request->has_beidou ? OTHER_SYSTEM_SATELLITES : 0};
    self->constellation = iw_constellation_new(size, (uint64_t)request->seed);
    self->orbits = iw_constellation_orbits(self->constellation);
    iw_time_parse(DEFAULT_START, &self->start);
    self->start =
        iw_scenario_is_continental(request->scenario) ? iw_storm_day_start(&self->stations) : self->start;
    self->start = request->has_start ? request->start : self->start;
    self->end =
        self->start + iw_time_from_seconds(3600.0 * (request->hours > 0.0 ? request->hours : DEFAULT_HOURS));
    return true;
}

static bool widen_span(iw_simulate_run *self, size_t station, iw_error *error)
{
    iw_epoch_reader *reader = iw_epoch_reader_new(self->recording, station);
    const iw_epoch *epoch = NULL;
    iw_read_status status;
    iw_time previous = 0;
    while ((status = iw_epoch_reader_next(reader, &epoch, error)) == IW_READ_OK) {
        iw_time interval = (epoch->time - previous + IW_SECOND / 2) / IW_SECOND * IW_SECOND;
        if (interval < self->recording_interval) {
            self->recording_interval = interval > IW_SECOND ? interval : IW_SECOND;
        }
        previous = epoch->time;
        self->start = epoch->time < self->start ? epoch->time : self->start;
        self->end = epoch->time >= self->end ? epoch->time + 1 : self->end;
    }
    iw_epoch_reader_destroy(reader);
    return status == IW_READ_END;
}

static bool plan_injection(iw_simulate_run *self, iw_error *error)
{
    const iw_simulate_request *request = self->request;
    iw_dataset_options options = {.known_positions = &self->profile->stations, .date = request->date};
    self->recording = iw_dataset_open(request->inject.items, request->inject.count, &options, error);
    if (!self->recording) {
        return false;
    }
    if (!iw_dataset_has_orbits(self->recording)) {
        return iw_fail_at(error, request->inject.items[0], 0,
                          "--inject needs orbits: add a navigation or SP3 file");
    }
    self->orbits = iw_dataset_orbits(self->recording);
    self->start = INT64_MAX;
    self->recording_interval = IW_MINUTE;
    for (size_t index = 0; index < iw_dataset_station_count(self->recording); index++) {
        const iw_dataset_station *station = iw_dataset_station_at(self->recording, index);
        if (!station->has_position) {
            return iw_fail_at(error, station->first_path, 0, "%s has no position: give it in a profile",
                              station->name);
        }
        if (!iw_places_add(&self->stations, station->name, station->position, error) ||
            !widen_span(self, index, error)) {
            return false;
        }
    }
    self->start = request->has_start && request->start > self->start ? request->start : self->start;
    iw_time span = iw_time_from_seconds(3600.0 * request->hours);
    self->end = span > 0 && self->end - self->start > span ? self->start + span : self->end;
    return self->start < self->end ||
           iw_fail_at(error, request->inject.items[0], 0, "the recording has no epoch after the start");
}

static bool load_shapes(iw_simulate_run *self, iw_error *error)
{
    const iw_path_list *paths = &self->request->shapes_from;
    if (paths->count == 0) {
        return true;
    }
    if (!iw_shapes_load(&self->shapes, paths->items, paths->count, self->profile->threat.width_min_km,
                        error)) {
        return false;
    }
    iw_shapes_deepen(&self->shapes, self->request->shape_gain, self->profile->threat.width_min_km);
    iw_log(IW_LOG_NOTE, "the recording holds %zu shapes", self->shapes.count);
    return true;
}

/* Each is aimed at a random station, at the middle of its share of the run. */
static void add_random(iw_simulate_run *self, iw_draw_settings settings, iw_random *random)
{
    long count = self->request->count;
    for (long index = 0; index < count; index++) {
        size_t place = iw_random_bits(random) % self->stations.count;
        settings.target = self->stations.items[place].position;
        settings.crossing_time = self->start + (self->end - self->start) / (2 * count) * (2 * index + 1);
        settings.shape =
            self->shapes.count > 0 ? self->shapes.items[iw_random_bits(random) % self->shapes.count] : NULL;
        iw_disturbances_draw(&self->disturbances, &settings, random);
    }
}

/* The satellite that stays nearest 43 degrees up, the middle of the paper's 33 to 53, for the next half hour.
 */
static iw_sight sight_of_2014(const iw_simulate_run *self, iw_time time)
{
    const iw_place *first_crossed = iw_places_find(&self->stations, "POLI");
    iw_observer observer =
        iw_observer_at(first_crossed ? first_crossed->position : iw_places_centre(&self->stations));
    iw_sight best = {0};
    double least_deg = INFINITY;
    for (size_t index = 0; index < self->constellation->count; index++) {
        const iw_sim_satellite *satellite = &self->constellation->satellites[index];
        iw_sight now = iw_sight_to(&observer, iw_sim_satellite_position_m(satellite, time));
        iw_sight later =
            iw_sight_to(&observer, iw_sim_satellite_position_m(satellite, time + 30 * IW_MINUTE));
        double away_deg = fmax(fabs(now.elevation_deg - 43.0), fabs(later.elevation_deg - 43.0));
        best = away_deg < least_deg ? now : best;
        least_deg = fmin(least_deg, away_deg);
    }
    return best;
}

/* After Caamano (2025), section 7.3, which measured only the leading wall; the rest is invented. */
static void add_bubble_of_2014(iw_simulate_run *self, iw_draw_settings settings, iw_random *random)
{
    iw_time crossing = self->start + (self->end - self->start) / 180 * 95; /* 00:50 by default */
    iw_sight sight = sight_of_2014(self, crossing);
    iw_disturbance bubble = {.kind = IW_DISTURBANCE_BUBBLE,
                             .width_km = 40.0,
                             .trailing_width_km = 44.0,
                             .length_km = 190.0,
                             .speed_m_s = 150.0,
                             .scintillation = 0.6};
    bubble.step_m = -500.0 * bubble.width_km / 1000.0 / sight.obliquity;
    settings.features = IW_HARD_RAGGED;
    iw_disturbance_roughen(&bubble, &settings, random);
    iw_disturbance_place(&bubble, sight.pierce, 44.0, crossing);
    iw_disturbances_add(&self->disturbances, &bubble);
}

static void add_given(iw_simulate_run *self, const iw_front_request *front, const iw_draw_settings *settings,
                      iw_random *random)
{
    iw_geodetic centre = iw_places_centre(&self->stations);
    iw_vector origin = isnan(front->lat_deg) ? iw_point_at(centre.lat_deg, centre.lon_deg)
                                             : iw_point_at(front->lat_deg, front->lon_deg);
    iw_time after =
        isnan(front->after_s) ? (self->end - self->start) / 2 : iw_time_from_seconds(front->after_s);
    iw_disturbance item = front->plane;
    iw_disturbance_roughen(&item, settings, random);
    iw_disturbance_place(&item, origin, front->direction_deg, self->start + after);
    iw_disturbance_aim_tip(&item, NAN);
    item.plume.born_s -= iw_time_to_seconds(after);
    item.plume.turns_s -= iw_time_to_seconds(after);
    if (settings->features & IW_HARD_TALL) {
        iw_plume_draw_height(&item.plume, random);
    }
    iw_disturbance_draw_plume(&item, settings, random);
    iw_disturbances_add(&self->disturbances, &item);
}

static void plan_ionosphere(iw_simulate_run *self)
{
    const iw_simulate_request *request = self->request;
    iw_random random = iw_random_start((uint64_t)request->seed, STREAM_DISTURBANCES);
    iw_geodetic centre = iw_places_centre(&self->stations);
    self->threat = iw_profile_threat_at(self->profile, iw_point_at(centre.lat_deg, centre.lon_deg));
    const iw_draw_settings settings = {.threat = &self->threat,
                                       .orbits = self->orbits,
                                       .start = self->start,
                                       .end = self->end,
                                       .features = request->features,
                                       .corner_share = CORNER_SHARE,
                                       .tolerance_scale = request->tolerance_scale};
    if (request->scenario == IW_SCENARIO_RANDOM) {
        add_random(self, settings, &random);
    } else if (request->scenario == IW_SCENARIO_SAO_PAULO_2014) {
        add_bubble_of_2014(self, settings, &random);
    }
    for (size_t index = 0; index < request->front_count; index++) {
        add_given(self, &request->fronts[index], &settings, &random);
    }
    random = iw_random_start((uint64_t)request->seed, STREAM_BACKGROUND);
    self->quiet = iw_quiet_ionosphere_draw(centre, self->start, &random);
    iw_quiet_ionosphere_make_room(&self->quiet, iw_disturbances_deepest_m(&self->disturbances));
    self->background = iw_quiet_ionosphere_background(&self->quiet);
    if (iw_scenario_is_continental(request->scenario)) {
        iw_weather weather = (iw_weather)(request->scenario - IW_SCENARIO_CONTINENTAL_QUIET);
        self->storm = iw_storm_ionosphere_draw(weather, &self->stations, self->start, &random);
        self->background = iw_storm_ionosphere_background(&self->storm);
    }
}

bool iw_simulate_run_plan(iw_simulate_run *self, const iw_simulate_request *request, iw_error *error)
{
    *self = (iw_simulate_run){.request = request, .profile = iw_profile_load(request->profile, error)};
    if (!self->profile) {
        return false;
    }
    bool is_injecting = request->inject.count > 0;
    /* A profile's sites go with its stations. */
    bool has_own_network = is_injecting || request->stations.count > 0;
    self->sites = has_own_network || request->sites.count > 0 ? &request->sites : &self->profile->sites;
    if (!(is_injecting ? plan_injection(self, error) : plan_network(self, error)) ||
        !load_shapes(self, error)) {
        return false;
    }
    plan_ionosphere(self);
    return true;
}

void iw_simulate_run_clear(iw_simulate_run *self)
{
    iw_disturbances_clear(&self->disturbances);
    iw_shapes_clear(&self->shapes);
    iw_places_clear(&self->stations);
    iw_constellation_destroy(self->constellation);
    if (self->recording) {
        iw_dataset_destroy(self->recording);
    }
    if (self->profile) {
        iw_profile_destroy(self->profile);
    }
}

bool iw_simulate_open_output(const iw_simulate_run *self, const char *name, const char *suffix,
                             iw_output_file *file, iw_error *error)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/%s%s", self->request->folder, name, suffix) >= (int)sizeof path) {
        return iw_fail(error, "the folder's path is too long");
    }
    return iw_output_file_open(file, path, error);
}
