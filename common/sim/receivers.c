#include "sim/receivers.h"

#include "base/memory.h"
#include "gnss/signal.h"
#include "sim/link.h"

#define MASK_SIN_ELEVATION 0.0523 /* 3 degrees */
#define TYPICAL_TRAVEL (75 * IW_SECOND / 1000)
#define DAY_S 86400.0
#define OUTAGE_MIN_S 60.0
#define OUTAGE_MAX_S 1800.0

/* Second code less first. The link's own part, which comes from how a receiver meets each satellite's chip
 * shape, and the daily drift are what no estimate of constant station and satellite biases removes. */
#define RECEIVER_BIAS_SIGMA_M 3.0
#define SYSTEM_BIAS_SIGMA_M 1.5
#define LINK_BIAS_SIGMA_M 0.08
#define BIAS_DRIFT_MAX_M 0.2

typedef struct {
    iw_link tracking;
    double code_bias_m;
} station_link;

typedef struct {
    iw_observer observer;
    iw_link_model model;
    iw_random random;
    double zenith_troposphere_m;
    iw_swing clock_m, bias_drift_m;
    iw_time planned_start, planned_end, down_until;
    station_link *links;
} receiver;

typedef struct {
    iw_vector position_m;
    bool has_velocity;
    iw_vector velocity_m_s;
} satellite_state;

struct iw_receivers {
    iw_receivers_settings settings;
    receiver *stations;
    size_t count, capacity;
    bool has_sky;
    iw_time sky_time;
    satellite_state sky[IW_SATS_IN_VIEW_MAX];
    iw_epoch epoch;
};

iw_receivers *iw_receivers_new(const iw_receivers_settings *settings)
{
    static const iw_disturbances NONE = {0};
    iw_receivers *self = iw_allocate(1, sizeof *self);
    self->settings = *settings;
    self->settings.disturbances = settings->disturbances ? settings->disturbances : &NONE;
    return self;
}

void iw_receivers_destroy(iw_receivers *self)
{
    if (!self) {
        return;
    }
    for (size_t index = 0; index < self->count; index++) {
        free(self->stations[index].links);
    }
    free(self->stations);
    free(self);
}

static void draw_links(receiver *station, const iw_receivers_settings *settings)
{
    const iw_constellation *constellation = settings->constellation;
    double common_m = RECEIVER_BIAS_SIGMA_M * iw_random_normal(&station->random);
    double system_biases_m[IW_SYSTEM_COUNT];
    for (int system = 0; system < IW_SYSTEM_COUNT; system++) {
        system_biases_m[system] = common_m + SYSTEM_BIAS_SIGMA_M * iw_random_normal(&station->random);
    }
    uint64_t seed = iw_random_bits(&station->random);
    station->links = iw_allocate(constellation->count, sizeof *station->links);
    for (size_t index = 0; index < constellation->count; index++) {
        station_link *link = &station->links[index];
        iw_sat sat = constellation->satellites[index].sat;
        link->tracking.random = iw_random_start(seed, sat);
        link->code_bias_m =
            system_biases_m[iw_sat_system(sat)] +
            settings->noise_scale * LINK_BIAS_SIGMA_M * iw_random_normal(&link->tracking.random);
    }
}

size_t iw_receivers_add(iw_receivers *self, iw_geodetic position, iw_time interval)
{
    const iw_receivers_settings *settings = &self->settings;
    self->stations = iw_reserve(self->stations, &self->capacity, self->count + 1, sizeof *self->stations);
    receiver *station = &self->stations[self->count];
    iw_random *random = &station->random;
    *random = iw_random_start(settings->seed, UINT64_C(0x57a7000000) + self->count);
    station->observer = iw_observer_at(position);
    station->model = iw_link_model_draw(interval, settings->noise_scale, settings->slips_per_hour, random);
    station->zenith_troposphere_m = 2.4 * exp(-position.height_m / 7500.0);
    station->clock_m = iw_swing_draw(random, 20.0, 3000.0, 20000.0);
    double drift_m = settings->noise_scale * iw_random_uniform(random, 0.0, BIAS_DRIFT_MAX_M);
    station->bias_drift_m = iw_swing_draw(random, drift_m, DAY_S, DAY_S);
    draw_links(station, settings);
    return self->count++;
}

void iw_receivers_plan_outage(iw_receivers *self, size_t station, iw_time start, iw_time end)
{
    self->stations[station].planned_start = start;
    self->stations[station].planned_end = end;
}

static bool is_down(receiver *station, iw_time time, double outages_per_hour)
{
    if (time >= station->down_until &&
        iw_random_uniform(&station->random, 0.0, 3600.0) < outages_per_hour * station->model.interval_s) {
        double span_s = exp(iw_random_uniform(&station->random, log(OUTAGE_MIN_S), log(OUTAGE_MAX_S)));
        station->down_until = time + iw_time_from_seconds(span_s);
    }
    return time < station->down_until || (time >= station->planned_start && time < station->planned_end);
}

static void move_sky(iw_receivers *self, iw_time time)
{
    const iw_constellation *constellation = self->settings.constellation;
    if (self->has_sky && self->sky_time == time) {
        return;
    }
    for (size_t index = 0; index < constellation->count; index++) {
        self->sky[index].position_m = iw_sim_satellite_position_m(&constellation->satellites[index], time);
        self->sky[index].has_velocity = false;
    }
    self->has_sky = true;
    self->sky_time = time;
}

static iw_orbit_status locate(void *context, iw_sat sat, iw_time time, iw_vector *position_m)
{
    const iw_receivers *self = context;
    const iw_constellation *constellation = self->settings.constellation;
    if (self->has_sky && self->sky_time == time && constellation->slots[sat] != 0) {
        *position_m = self->sky[constellation->slots[sat] - 1].position_m;
        return IW_ORBIT_OK;
    }
    iw_orbit_source orbits = iw_constellation_orbits(constellation);
    return orbits.locate(orbits.context, sat, time, position_m);
}

iw_orbit_source iw_receivers_orbits(iw_receivers *self)
{
    return (iw_orbit_source){locate, self};
}

/* From where the satellite was when it sent, with the Earth's turn meanwhile (the Sagnac term). */
static double range_m(iw_receivers *self, size_t index, iw_vector receiver_m, double distance_m)
{
    const iw_sim_satellite *satellite = &self->settings.constellation->satellites[index];
    satellite_state *state = &self->sky[index];
    if (!state->has_velocity) {
        iw_vector earlier_m = iw_sim_satellite_position_m(satellite, self->sky_time - TYPICAL_TRAVEL);
        state->velocity_m_s =
            iw_scaled(iw_difference(state->position_m, earlier_m), 1.0 / iw_time_to_seconds(TYPICAL_TRAVEL));
        state->has_velocity = true;
    }
    iw_vector sent_m =
        iw_add_scaled(state->position_m, -distance_m / IW_LIGHT_SPEED_M_S, state->velocity_m_s);
    return iw_length(iw_difference(sent_m, receiver_m)) +
           satellite->earth_rate_rad_s / IW_LIGHT_SPEED_M_S *
               (sent_m.x * receiver_m.y - sent_m.y * receiver_m.x);
}

typedef struct {
    double common_m;     /* range, clock and troposphere */
    double ionosphere_m; /* at L1 */
    double receiver_bias_m;
    iw_link_error errors[2];
} signal_path;

static void record(iw_epoch *epoch, const iw_sim_satellite *satellite, const signal_path *path)
{
    iw_observation *observation = &epoch->observations[epoch->count];
    observation->sat = satellite->sat;
    observation->signal_count = 0;
    for (int band = 0; band < 2; band++) {
        const iw_link_error *error = &path->errors[band];
        if (!error->is_tracked) {
            continue;
        }
        const char *name = satellite->signals[band];
        double frequency_hz = satellite->frequencies_hz[band];
        double delay_m = path->ionosphere_m * (IW_L1_HZ * IW_L1_HZ) / (frequency_hz * frequency_hz);
        double bias_m = satellite->code_biases_m[band] + (band == 1 ? path->receiver_bias_m : 0.0);
        observation->signals[observation->signal_count++] = (iw_signal){
            .name = {'L', name[0], name[1]},
            .code_name = {'C', name[0], name[1]},
            .lost_lock = error->lost_lock,
            .frequency_hz = frequency_hz,
            .phase_cycles =
                (path->common_m - delay_m + error->phase_m) * frequency_hz * (1.0 / IW_LIGHT_SPEED_M_S) +
                error->ambiguity_cycles,
            .code_m = path->common_m + delay_m + bias_m + error->code_m,
        };
    }
    epoch->count += observation->signal_count > 0;
}

static void observe_satellite(iw_receivers *self, receiver *station, size_t index, double clock_m,
                              double drift_m)
{
    const iw_receivers_settings *settings = &self->settings;
    const iw_observer *observer = &station->observer;
    iw_vector ray_m = iw_difference(self->sky[index].position_m, observer->position_m);
    double rise_m = iw_dot(ray_m, observer->axes.up);
    if (rise_m <= 0.0 || rise_m < MASK_SIN_ELEVATION * iw_length(ray_m)) {
        return;
    }
    double distance_m = iw_length(ray_m);
    double sin_elevation = rise_m / distance_m;
    iw_time time = self->sky_time;
    iw_sight sight = iw_sight_without_angles(observer, self->sky[index].position_m);
    iw_disturbance_effect effect =
        iw_disturbances_effect(settings->disturbances, observer->axes.up, &sight, time);
    /* The mapping of Black and Eisner, which SBAS receivers use. */
    double troposphere_m =
        station->zenith_troposphere_m * 1.001 / sqrt(0.002001 + sin_elevation * sin_elevation);
    signal_path path;
    path.common_m = range_m(self, index, observer->position_m, distance_m) + clock_m + troposphere_m;
    path.ionosphere_m =
        iw_background_slant_delay_m(&settings->background, &sight, time) + effect.slant_delay_m;
    path.receiver_bias_m = station->links[index].code_bias_m + drift_m;
    iw_link_step(&station->links[index].tracking, &station->model, time, sin_elevation,
                 settings->scintillation ? effect.scintillation : 0.0, path.errors);
    record(&self->epoch, &settings->constellation->satellites[index], &path);
}

const iw_epoch *iw_receivers_observe(iw_receivers *self, size_t station, iw_time time)
{
    receiver *chosen = &self->stations[station];
    if (time % chosen->model.interval != 0 || is_down(chosen, time, self->settings.outages_per_hour)) {
        return NULL;
    }
    move_sky(self, time);
    self->epoch.time = time;
    self->epoch.count = 0;
    double clock_m = iw_swing_at(&chosen->clock_m, iw_time_to_seconds(time));
    double drift_m = iw_swing_at(&chosen->bias_drift_m, iw_time_to_seconds(time));
    for (size_t index = 0; index < self->settings.constellation->count; index++) {
        observe_satellite(self, chosen, index, clock_m, drift_m);
    }
    return &self->epoch;
}
