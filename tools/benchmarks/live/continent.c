#include "continent.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "gradient/nearest.h"
#include "sim/background.h"
#include "sim/constellation.h"
#include "sim/draw.h"
#include "station/calibration.h"
#include "station/threshold_table.h"

enum {
    SITES_IN_ROW = 10,
    CALIBRATION_HOURS = 24,
};
static const double SOUTH_DEG = 29.0, NORTH_DEG = 48.0, WEST_DEG = -122.0, EAST_DEG = -74.0;
static const double CLUSTER_RADIUS_DEG = 0.9;
static const double MASK_DEG = 5.0;
static const double PHASE_NOISE_M = 0.001; /* of the delay, at the zenith */
static const double LEVEL_SIGMA_M = 0.1, RECEIVER_BIAS_M = 3.0, LEVEL_PER_CODE_M = 1.546;

typedef struct {
    iw_observer observer;
    iw_time time;
    double delays_m[IW_SATS_IN_VIEW_MAX]; /* at that time; 0 below the mask */
    double biases_m[IW_SATS_IN_VIEW_MAX];
} receiver;

struct continent {
    continent_settings settings;
    iw_random random;
    iw_places stations, sites;
    receiver *receivers;
    iw_constellation *constellation;
    iw_quiet_ionosphere quiet;
    iw_disturbances fronts;
    iw_time located;
    iw_vector satellites_m[IW_SATS_IN_VIEW_MAX];
    iw_sample samples[IW_SATS_IN_VIEW_MAX];
    iw_report report;
};

static void add_place(iw_places *places, char letter, double lat_deg, double lon_deg)
{
    char name[IW_PLACE_NAME_SIZE];
    iw_error unused;
    snprintf(name, sizeof name, "%c%03zX", letter, places->count);
    iw_places_add(places, name, (iw_geodetic){lat_deg, lon_deg, 200.0}, &unused);
}

static void lay_out(continent *self)
{
    size_t site_count = self->settings.site_count;
    size_t rows = (site_count + SITES_IN_ROW - 1) / SITES_IN_ROW;
    for (size_t i = 0; i < site_count; i++) {
        size_t row = i / SITES_IN_ROW;
        add_place(&self->sites, 'A', SOUTH_DEG + (NORTH_DEG - SOUTH_DEG) * ((double)row + 0.5) / (double)rows,
                  WEST_DEG + (EAST_DEG - WEST_DEG) * ((double)(i % SITES_IN_ROW) + 0.5) / SITES_IN_ROW);
    }
    for (size_t i = 0; i < self->settings.station_count; i++) {
        double lat_deg = iw_random_uniform(&self->random, SOUTH_DEG, NORTH_DEG);
        double lon_deg = iw_random_uniform(&self->random, WEST_DEG, EAST_DEG);
        if (i < IW_NEIGHBOURS_MAX * site_count) {
            iw_geodetic site = self->sites.items[i % site_count].position;
            double distance_deg = CLUSTER_RADIUS_DEG * sqrt(iw_random_uniform(&self->random, 0.0, 1.0));
            double bearing_rad = iw_random_uniform(&self->random, 0.0, 2.0 * M_PI);
            lat_deg = site.lat_deg + distance_deg * cos(bearing_rad);
            lon_deg = site.lon_deg + distance_deg * sin(bearing_rad) / cos(site.lat_deg * IW_RAD_PER_DEG);
        }
        add_place(&self->stations, 'S', lat_deg, lon_deg);
    }
}

static void draw_fronts(continent *self)
{
    const continent_settings *settings = &self->settings;
    for (size_t i = 0; i < settings->front_count; i++) {
        iw_geodetic site = self->sites.items[iw_random_bits(&self->random) % self->sites.count].position;
        iw_threat_model threat =
            iw_profile_threat_at(settings->profile, iw_point_at(site.lat_deg, site.lon_deg));
        iw_draw_settings draw = {.threat = &threat,
                                 .orbits = iw_constellation_orbits(self->constellation),
                                 .target = site,
                                 .crossing_time = settings->crossing_time,
                                 .start = settings->start,
                                 .end = settings->end};
        iw_disturbances_draw(&self->fronts, &draw, &self->random);
    }
}

continent *continent_new(const continent_settings *settings)
{
    continent *self = iw_allocate(1, sizeof *self);
    self->settings = *settings;
    self->random = iw_random_start(settings->seed, 0);
    self->constellation =
        iw_constellation_new((iw_constellation_size){IW_CONSTELLATION_GPS_MAX, IW_CONSTELLATION_GALILEO_MAX,
                                                     IW_CONSTELLATION_BEIDOU_MAX},
                             settings->seed);
    lay_out(self);
    draw_fronts(self);
    self->quiet = iw_quiet_ionosphere_draw(iw_places_centre(&self->stations), settings->start, &self->random);
    iw_quiet_ionosphere_make_room(&self->quiet, iw_disturbances_deepest_m(&self->fronts));
    self->receivers = iw_allocate(self->stations.count, sizeof *self->receivers);
    for (size_t i = 0; i < self->stations.count; i++) {
        receiver *station = &self->receivers[i];
        station->observer = iw_observer_at(self->stations.items[i].position);
        double bias_m = RECEIVER_BIAS_M * iw_random_normal(&self->random);
        for (size_t k = 0; k < self->constellation->count; k++) {
            const double *codes_m = self->constellation->satellites[k].code_biases_m;
            station->biases_m[k] = bias_m + LEVEL_PER_CODE_M * (codes_m[1] - codes_m[0]) +
                                   LEVEL_SIGMA_M * iw_random_normal(&self->random);
        }
    }
    return self;
}

void continent_destroy(continent *self)
{
    iw_places_clear(&self->stations);
    iw_places_clear(&self->sites);
    iw_constellation_destroy(self->constellation);
    iw_disturbances_clear(&self->fronts);
    free(self->receivers);
    free(self);
}

const iw_places *continent_stations(const continent *self)
{
    return &self->stations;
}

const iw_places *continent_sites(const continent *self)
{
    return &self->sites;
}

static void observe(continent *self, receiver *station, size_t satellite, const iw_disturbances *fronts)
{
    iw_report *report = &self->report;
    iw_vector satellite_m = self->satellites_m[satellite];
    bool is_up =
        iw_dot(iw_difference(satellite_m, station->observer.position_m), station->observer.axes.up) > 0.0;
    iw_sight sight = is_up ? iw_sight_to(&station->observer, satellite_m) : (iw_sight){0};
    double last_m = station->delays_m[satellite];
    station->delays_m[satellite] = 0.0;
    if (sight.elevation_deg < MASK_DEG) {
        return;
    }
    iw_background background = iw_quiet_ionosphere_background(&self->quiet);
    double delay_m =
        iw_background_slant_delay_m(&background, &sight, report->time) +
        iw_disturbances_effect(fronts, station->observer.axes.up, &sight, report->time).slant_delay_m +
        PHASE_NOISE_M * sight.obliquity * iw_random_normal(&self->random);
    station->delays_m[satellite] = delay_m;
    self->samples[report->sample_count++] =
        (iw_sample){.sat = self->constellation->satellites[satellite].sat,
                    .flag = last_m != 0.0 ? IW_RATE_OK : IW_RATE_START,
                    .signals = "L1C/L2W",
                    .rate_mm_s = last_m != 0.0 ? 1000.0 * (delay_m - last_m) / report->interval_s : NAN,
                    .orbit = IW_ORBIT_OK,
                    .satellite_m = satellite_m,
                    .sight = sight,
                    .codes = "C1C/C2W",
                    .level_m = delay_m + station->biases_m[satellite],
                    .level_sigma_m = LEVEL_SIGMA_M,
                    .level_per_code_m = LEVEL_PER_CODE_M};
}

static iw_report *make_report(continent *self, const iw_place *place, receiver *station, iw_time time,
                              const iw_disturbances *fronts)
{
    for (size_t k = 0; time != self->located && k < self->constellation->count; k++) {
        self->satellites_m[k] = iw_sim_satellite_position_m(&self->constellation->satellites[k], time);
    }
    self->located = time;
    self->report =
        (iw_report){.has_position = true,
                    .position = place->position,
                    .time = time,
                    .interval_s = station->time != 0 ? iw_time_to_seconds(time - station->time) : 0.0,
                    .samples = self->samples};
    memcpy(self->report.station, place->name, IW_STATION_NAME_SIZE);
    for (size_t k = 0; k < self->constellation->count; k++) {
        observe(self, station, k, fronts);
    }
    station->time = time;
    return &self->report;
}

const iw_report *continent_report(continent *self, size_t station, iw_time time)
{
    return make_report(self, &self->stations.items[station], &self->receivers[station], time, &self->fronts);
}

/* The receivers are alike, so one quiet day serves them all, with each hour from another of them. */
static iw_thresholds *calibrate_one(continent *self, iw_time interval, iw_error *error)
{
    iw_calibration *calibration = iw_calibration_new(IW_CALIBRATION_DEFAULTS);
    for (iw_time hour = 0; hour < CALIBRATION_HOURS; hour++) {
        size_t index = iw_random_bits(&self->random) % self->stations.count;
        receiver station = self->receivers[index];
        iw_place place = {"CALI", self->stations.items[index].position};
        iw_time from = self->settings.start - IW_DAY + hour * IW_HOUR;
        for (iw_time time = from; time < from + IW_HOUR; time += interval) {
            iw_calibration_add(calibration, make_report(self, &place, &station, time, &(iw_disturbances){0}));
        }
    }
    iw_thresholds *thresholds = iw_calibration_finish(calibration, error);
    iw_calibration_destroy(calibration);
    return thresholds;
}

bool continent_calibrate(continent *self, const char *path, iw_error *error)
{
    iw_thresholds *kinds[] = {calibrate_one(self, IW_SECOND, error),
                              calibrate_one(self, WARM_UP_INTERVAL, error)};
    bool saved = kinds[0] != NULL && kinds[1] != NULL;
    if (saved) {
        iw_thresholds all = *kinds[0];
        all.count = IW_COUNT(kinds) * self->stations.count;
        all.stations = iw_allocate(all.count, sizeof *all.stations);
        for (size_t i = 0; i < all.count; i++) {
            all.stations[i] = kinds[i % IW_COUNT(kinds)]->stations[0];
            memcpy(all.stations[i].station, self->stations.items[i / IW_COUNT(kinds)].name,
                   IW_STATION_NAME_SIZE);
        }
        saved = iw_thresholds_save(&all, path, error);
        free(all.stations);
    }
    iw_thresholds_destroy(kinds[0]);
    iw_thresholds_destroy(kinds[1]);
    return saved;
}
