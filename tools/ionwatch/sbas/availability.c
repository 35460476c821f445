#include "sbas/availability.h"

#include "base/jobs.h"
#include "base/log.h"
#include "base/memory.h"
#include "sbas/document.h"
#include "sbas/fingerprint.h"

#define QUIET_START "2014-03-09T12:00:00"

static const double GEO_RADIUS_M = 42164172.0;

enum {
    SATELLITES_MAX = IW_CONSTELLATION_GPS_MAX + IW_GEOS_MAX,
    STREAM_IONOSPHERE = 1,
    USERS_PER_JOB = 128,
};

typedef struct {
    char name[8];
    iw_vector position_m;
    double udre_sigma_m, noise_m;
    iw_clock_orbit clock_orbit;
} satellite;

typedef struct {
    iw_sbas_availability *study;
    iw_constellation *sky;
    iw_storm_ionosphere ionosphere;
    iw_observer *stations;
    iw_ipp *ipps;
    iw_grid *grid;
    size_t threads;
    iw_time time;
    iw_user_grid held;
    satellite satellites[SATELLITES_MAX]; /* those that the network monitors */
    size_t satellite_count;
} simulation;

static void update_grid(simulation *self)
{
    iw_sbas_availability *study = self->study;
    iw_random random = iw_random_start((uint64_t)study->seed, (uint64_t)self->time);
    iw_ipp_epoch epoch = {self->time, self->ipps, 0};
    for (size_t i = 0; i < study->stations.count; i++) {
        epoch.count += iw_storm_ionosphere_sample(&self->ionosphere, self->sky, &study->stations.items[i],
                                                  self->time, &random, self->ipps + epoch.count);
    }
    for (size_t i = 0; i < epoch.count && !study->has_ionosphere; i++) {
        self->ipps[i].vertical_delay_m = 0.0;
    }
    const iw_grid_update *update = iw_grid_process(self->grid, &epoch);
    iw_user_grid_set(&self->held, update);
    for (size_t i = 0; i < update->count; i++) {
        study->gives->givei_counts[update->points[i].givei]++;
    }
}

static void add_satellite(simulation *self, satellite one)
{
    one.clock_orbit = iw_clock_orbit_of(one.position_m, self->stations, self->study->stations.count);
    if (one.clock_orbit.station_count >= (size_t)self->study->udre_stations_min) {
        self->satellites[self->satellite_count++] = one;
    }
}

static void place_satellites(simulation *self)
{
    const iw_sbas_availability *study = self->study;
    self->satellite_count = 0;
    for (size_t i = 0; i < self->sky->count; i++) {
        satellite one = {"", iw_sim_satellite_position_m(&self->sky->satellites[i], self->time),
                         study->udre_m / IW_GIVE_PER_SIGMA, .noise_m = IW_SBAS_AIR_NOISE_M};
        iw_sat_format(self->sky->satellites[i].sat, one.name);
        add_satellite(self, one);
    }
    for (size_t i = 0; i < study->geo_count; i++) {
        add_satellite(self, (satellite){{'G', 'E', 'O', (char)('1' + i)},
                                        iw_scaled(iw_point_at(0.0, study->geo_lons_deg[i]), GEO_RADIUS_M),
                                        study->geo_udre_m / IW_GIVE_PER_SIGMA,
                                        .noise_m = IW_SBAS_GEO_NOISE_M});
    }
}

/* Appends each satellite in view to `details`, unless that is NULL. */
static iw_sbas_fix count_user(const simulation *self, iw_area_user *user, json_t *details)
{
    iw_observer observer = iw_observer_at(user->position);
    iw_sbas_range ranges[SATELLITES_MAX];
    size_t count = 0;
    for (const satellite *one = self->satellites; one < self->satellites + self->satellite_count; one++) {
        iw_vector ray = iw_unit(iw_difference(one->position_m, observer.position_m));
        if (iw_dot(ray, observer.axes.up) < sin(IW_USER_MASK_DEG * IW_RAD_PER_DEG)) {
            continue;
        }
        iw_sight sight = iw_sight_to(&observer, one->position_m);
        iw_correction correction;
        bool corrected = iw_user_grid_correct(&self->held, self->time, sight.pierce, &correction);
        double clock_orbit_m = one->udre_sigma_m * iw_clock_orbit_factor(&one->clock_orbit, ray);
        if (corrected) {
            ranges[count++] =
                (iw_sbas_range){{iw_dot(ray, observer.axes.east), iw_dot(ray, observer.axes.north),
                                 iw_dot(ray, observer.axes.up)},
                                iw_sbas_range_variance_m2(sight.elevation_deg, clock_orbit_m,
                                                          correction.variance_m2, one->noise_m),
                                0.0};
        }
        if (details != NULL) {
            json_array_append_new(
                details,
                json_pack("{ss sf sf sf so}", "sat", one->name, "elevation_deg", sight.elevation_deg,
                          "azimuth_deg", sight.azimuth_deg, "clock_orbit_sigma_m", clock_orbit_m,
                          "uive_sigma_m", iw_stored_number(corrected ? sqrt(correction.variance_m2) : NAN)));
        }
    }
    iw_sbas_fix fix = {INFINITY, INFINITY, 0.0, 0.0};
    iw_sbas_protect(ranges, count, &fix);
    for (size_t i = 0; i < IW_OPERATION_COUNT; i++) {
        user->available[i] += iw_sbas_operation_is_available(&self->study->operations[i], &fix);
    }
    user->vpl_max_m = fmax(user->vpl_max_m, fix.vpl_m);
    return fix;
}

static json_t *held_to_json(const simulation *self)
{
    const iw_igps *mask = iw_grid_mask(self->grid);
    json_t *points = json_array();
    for (size_t i = 0; i < mask->count; i++) {
        json_array_append_new(points, json_pack("{sf sf si}", "lat_deg", mask->items[i].lat_deg, "lon_deg",
                                                mask->items[i].lon_deg, "givei",
                                                iw_user_grid_givei(&self->held, mask->items[i])));
    }
    return json_pack("{ss so so}", "type", "sbas-gives", "time_gps", iw_stored_time(self->time), "igps",
                     points);
}

static void count_sites(const simulation *self)
{
    iw_sbas_availability *study = self->study;
    json_t *lines = json_array();
    if (study->levels != NULL) {
        json_array_append_new(lines, held_to_json(self));
    }
    for (size_t i = 0; i < study->sites.count; i++) {
        json_t *details = json_array();
        iw_sbas_fix fix = count_user(self, &study->site_counts[i], details);
        json_array_append_new(lines, json_pack("{ss so ss so so so}", "type", "sbas-protection", "time_gps",
                                               iw_stored_time(self->time), "site", study->sites.items[i].name,
                                               "hpl_m", iw_stored_number(fix.hpl_m), "vpl_m",
                                               iw_stored_number(fix.vpl_m), "satellites", details));
    }
    for (size_t i = 0; study->levels != NULL && i < json_array_size(lines); i++) {
        iw_print_json(study->levels, json_array_get(lines, i));
    }
    json_decref(lines);
}

static void count_some_users(void *context, uint64_t job, size_t thread)
{
    (void)thread;
    const simulation *self = context;
    iw_service_area *area = &self->study->area;
    for (size_t i = job * USERS_PER_JOB; i < (job + 1) * USERS_PER_JOB && i < area->count; i++) {
        count_user(self, &area->users[i], NULL);
    }
}

static void simulate_epoch(simulation *self)
{
    uint64_t job_count = (self->study->area.count + USERS_PER_JOB - 1) / USERS_PER_JOB;
    update_grid(self);
    place_satellites(self);
    iw_jobs_run(&(iw_jobs){job_count, self->threads, count_some_users, .context = self});
    count_sites(self);
}

static void transfer_counts(void *context, iw_transfer *transfer)
{
    simulation *self = context;
    iw_sbas_availability *study = self->study;
    iw_grid_transfer(self->grid, transfer);
    iw_transfer_bytes(transfer, study->area.users, study->area.count * sizeof(iw_area_user));
    iw_transfer_bytes(transfer, study->site_counts, study->sites.count * sizeof(iw_area_user));
    IW_TRANSFER(transfer, study->gives->givei_counts);
}

static void set_up(simulation *self, iw_checkpoint *checkpoint)
{
    iw_sbas_availability *study = self->study;
    const iw_places *stations = &study->stations;
    iw_time_parse(QUIET_START, &self->time);
    self->time = study->weather != IW_WEATHER_QUIET ? iw_storm_day_start(stations) : self->time;
    iw_random random = iw_random_start((uint64_t)study->seed, STREAM_IONOSPHERE);
    self->ionosphere = iw_storm_ionosphere_draw(study->weather, stations, self->time, &random);
    self->sky = iw_constellation_new((iw_constellation_size){.gps = (int)study->gps_count}, 0);
    self->stations = iw_allocate(stations->count, sizeof(iw_observer));
    self->ipps = iw_allocate(stations->count, IW_SATS_IN_VIEW_MAX * sizeof(iw_ipp));
    self->grid = iw_sbas_settings_make_grid(&study->sbas);
    iw_igps visible = {0};
    for (size_t i = 0; i < stations->count; i++) {
        self->stations[i] = iw_observer_at(stations->items[i].position);
        iw_igps_add_in_sight(&visible, stations->items[i].position);
    }
    if (study->sbas.igps.count == 0) {
        iw_grid_extend(self->grid, &visible);
    }
    iw_igps_clear(&visible);
    study->gives = iw_allocate(1, sizeof *study->gives);
    study->site_counts = iw_allocate(study->sites.count + 1, sizeof *study->site_counts);
    for (size_t i = 0; i < study->sites.count; i++) {
        study->site_counts[i].position = study->sites.items[i].position;
    }
    study->epoch_count = (uint64_t)ceil(3600.0 * study->hours / (double)study->interval_s);
    iw_checkpoint_note(checkpoint, self->stations, stations->count * sizeof(iw_observer));
    iw_checkpoint_note(checkpoint, study->area.users, study->area.count * sizeof(iw_area_user));
    iw_checkpoint_note(checkpoint, study->site_counts, study->sites.count * sizeof(iw_area_user));
}

bool iw_sbas_availability_run(iw_sbas_availability *self, iw_checkpoint *checkpoint, iw_error *error)
{
    simulation *run = iw_allocate(1, sizeof *run);
    run->study = self;
    run->threads = iw_jobs_default_threads();
    set_up(run, checkpoint);
    iw_fingerprint_sbas(checkpoint, &self->sbas);
    bool done = iw_checkpoint_open(checkpoint, transfer_counts, run, error);
    for (uint64_t step = 0; done && step < self->epoch_count; step++) {
        iw_log_progress("simulating", (double)step / (double)self->epoch_count);
        if (!iw_checkpoint_step_is_done(checkpoint)) {
            simulate_epoch(run);
        }
        run->time += self->interval_s * IW_SECOND;
        done = iw_checkpoint_advance(checkpoint, true, error);
    }
    iw_log_progress("simulating", 1.0);
    iw_constellation_destroy(run->sky);
    iw_grid_destroy(run->grid);
    free(run->stations);
    free(run->ipps);
    free(run);
    return done && iw_checkpoint_was_reached(checkpoint, error);
}

void iw_sbas_availability_clear(iw_sbas_availability *self)
{
    iw_sbas_settings_clear(&self->sbas);
    iw_places_clear(&self->stations);
    iw_places_clear(&self->sites);
    iw_service_area_clear(&self->area);
    free(self->site_counts);
    free(self->gives);
}
