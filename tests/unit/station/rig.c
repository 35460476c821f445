#include "rig.h"

#include <string.h>

#include "base/memory.h"

#define LIGHT_M_S 299792458.0
#define MULTIPATH_TIME_S 150.0

static const double HZ[3] = {1575.42e6, 1227.60e6, 1176.45e6};
static const iw_geodetic PLACE = {0.0, 0.0, 0.0};

static double elevation_rad(int index)
{
    return (index == 9 ? -20.0 : 15.0 + 10.0 * (index % RIG_SATS)) * IW_RAD_PER_DEG;
}

static double distance_m(int index, iw_time time)
{
    return 2.3e7 + 2.5e6 * sin(index + iw_time_to_seconds(time - RIG_START) * 2.0 * M_PI / 43082.0);
}

static iw_orbit_status locate(void *context, iw_sat sat, iw_time time, iw_vector *position_m)
{
    (void)context;
    int index = iw_sat_number(sat) - 1;
    if (index >= 10) {
        return index == 10 ? IW_ORBIT_UNHEALTHY : IW_ORBIT_MISSING;
    }
    iw_vector ray = {sin(elevation_rad(index)), cos(elevation_rad(index)), 0.0};
    *position_m = iw_add_scaled(iw_ecef_from_geodetic(PLACE), distance_m(index, time), ray);
    return IW_ORBIT_OK;
}

rig rig_open(double interval_s, bool with_orbits, uint64_t seed)
{
    rig self = {
        .station = iw_station_new("TEST", &PLACE, with_orbits ? &(iw_orbit_source){locate, NULL} : NULL),
        .epoch = iw_allocate(1, sizeof(iw_epoch)),
        .random = iw_random_start(seed, 0),
        .time = RIG_START,
        .interval = iw_time_from_seconds(interval_s),
        .band_count = 3,
        .phase_noise_m = 0.001,
        .code_noise_m = 0.25,
        .multipath_m = 0.25,
    };
    for (int i = 0; i < RIG_SATS; i++) {
        self.links[i] =
            (rig_link){5.0 + i, 0.0002, {1000.0 * i, -77.0, 12345.0}, iw_random_normal(&self.random)};
    }
    return self;
}

void rig_close(rig *self)
{
    iw_station_destroy(self->station);
    free(self->epoch);
}

static void observe_link(rig *self, int index)
{
    static const char NAMES[3][2][IW_SIGNAL_NAME_SIZE] = {{"L1C", "C1C"}, {"L2W", "C2W"}, {"L5Q", "C5Q"}};
    rig_link *link = &self->links[index];
    iw_observation *observation = &self->epoch->observations[index];
    double interval_s = iw_time_to_seconds(self->interval);
    double kept = exp(-interval_s / MULTIPATH_TIME_S);
    double gain = 0.65 / (sin(elevation_rad(index)) + 0.15);
    double range_m = distance_m(index, self->time) + self->clock_m;
    link->delay_m += link->rate_m_s * interval_s;
    link->multipath = kept * link->multipath + sqrt(1.0 - kept * kept) * iw_random_normal(&self->random);
    iw_sat_make(IW_GPS, index + 1, &observation->sat);
    observation->signal_count = self->band_count;
    for (int band = 0; band < 3; band++) {
        double delay_m = link->delay_m * pow(HZ[0] / HZ[band], 2);
        double phase_m = range_m - delay_m + gain * self->phase_noise_m * iw_random_normal(&self->random);
        double error_m = self->code_noise_m * iw_random_normal(&self->random) +
                         (band == 0 ? self->multipath_m * link->multipath : 0.0);
        iw_signal *signal = &observation->signals[band];
        *signal = (iw_signal){
            .frequency_hz = HZ[band],
            .phase_cycles = phase_m * HZ[band] / LIGHT_M_S + link->cycles[band],
            .code_m = range_m + delay_m + gain * error_m,
        };
        memcpy(signal->name, NAMES[band][0], IW_SIGNAL_NAME_SIZE);
        memcpy(signal->code_name, NAMES[band][1], IW_SIGNAL_NAME_SIZE);
    }
}

void rig_observe(rig *self)
{
    self->time += self->interval;
    self->clock_m += 3.0 * iw_random_normal(&self->random);
    self->epoch->time = self->time;
    self->epoch->count = RIG_SATS;
    for (int i = 0; i < RIG_SATS; i++) {
        observe_link(self, i);
    }
}

const iw_report *rig_process(rig *self)
{
    return iw_station_process(self->station, self->epoch);
}

const iw_report *rig_run(rig *self, int epochs)
{
    const iw_report *report = NULL;
    for (int i = 0; i < epochs; i++) {
        rig_observe(self);
        report = rig_process(self);
    }
    return report;
}
