#include "toy_network.h"

#include <string.h>

#include "check.h"

toy_network toy_start(toy_bubble bubble)
{
    iw_error error;
    toy_network self = {.profile = iw_profile_load("sao-paulo", &error), .bubble = bubble, .time = TOY_START};
    assert_non_null(self.profile);
    /* The toy's walls have no end. Saying so lowers the bounds that are under test. */
    iw_threat_model *threat = &self.profile->threat;
    threat->extent_poleward_km = threat->extent_equatorward_km;
    threat->fade_poleward_km = threat->fade_equatorward_km = 1e6;
    self.profile->monitor.site_radius_km = 0.0;
    self.constellation =
        iw_constellation_new((iw_constellation_size){.gps = IW_CONSTELLATION_GPS_NOMINAL}, 1);
    self.monitor =
        iw_monitor_new(&(iw_monitor_options){.profile = self.profile, .valid_for_s = IW_DEFAULT_VALID_FOR_S});
    return self;
}

void toy_stop(toy_network *self)
{
    iw_monitor_destroy(self->monitor);
    iw_constellation_destroy(self->constellation);
    iw_profile_destroy(self->profile);
}

static iw_vector position_m(const toy_network *self, iw_sat sat, iw_time time)
{
    return iw_sim_satellite_position_m(&self->constellation->satellites[self->constellation->slots[sat] - 1],
                                       time);
}

iw_sight toy_sight(const toy_network *self, iw_geodetic place, iw_sat sat, iw_time time)
{
    iw_observer observer = iw_observer_at(place);
    return iw_sight_to(&observer, position_m(self, sat, time));
}

static double behind_km(const toy_bubble *bubble, iw_vector pierce, iw_time time)
{
    iw_axes axes = iw_axes_at(bubble->origin);
    double direction_rad = bubble->direction_deg * IW_RAD_PER_DEG;
    iw_vector normal =
        iw_add_scaled(iw_scaled(axes.east, sin(direction_rad)), cos(direction_rad), axes.north);
    return 1e-3 * bubble->speed_m_s * iw_time_to_seconds(time - bubble->time) -
           IW_SHELL_RADIUS_KM * asin(iw_dot(normal, pierce));
}

static double delay_m(const toy_bubble *bubble, const iw_sight *sight, iw_time time)
{
    double at_km = behind_km(bubble, sight->pierce, time);
    double share = bubble->slope_mm_km > 0.0
                       ? fmin(1.0, fmin(at_km / bubble->width_km,
                                        (bubble->length_km - at_km) / bubble->trailing_width_km))
                       : 0.0;
    return -1e-3 * bubble->slope_mm_km * bubble->width_km * fmax(0.0, share) * sight->obliquity;
}

double toy_slope_mm_km(const toy_network *self, iw_geodetic place, iw_sat sat, iw_time time)
{
    const toy_bubble *bubble = &self->bubble;
    iw_sight sight = toy_sight(self, place, sat, time);
    double at_km = behind_km(bubble, sight.pierce, time);
    double share = at_km < 0.0 || at_km > bubble->length_km ? 0.0
                   : at_km <= bubble->width_km              ? 1.0
                   : at_km >= bubble->length_km - bubble->trailing_width_km
                       ? bubble->width_km / bubble->trailing_width_km
                       : 0.0;
    return share * bubble->slope_mm_km * sight.obliquity;
}

static void observe(const toy_network *self, size_t station, iw_report *report)
{
    const iw_place *place = &self->profile->stations.items[station];
    *report = (iw_report){.has_position = true,
                          .position = place->position,
                          .time = self->time,
                          .interval_s = iw_time_to_seconds(TOY_INTERVAL),
                          .samples = report->samples};
    memcpy(report->station, place->name, IW_STATION_NAME_SIZE);
    for (size_t i = 0; i < self->constellation->count; i++) {
        iw_sat sat = self->constellation->satellites[i].sat;
        iw_sight sight = toy_sight(self, place->position, sat, self->time);
        if (sight.elevation_deg >= 3.0) {
            iw_sight before = toy_sight(self, place->position, sat, self->time - TOY_INTERVAL);
            double now_m = delay_m(&self->bubble, &sight, self->time);
            report->samples[report->sample_count++] = (iw_sample){
                .sat = sat,
                .flag = IW_RATE_OK,
                .rate_mm_s = 1000.0 * (now_m - delay_m(&self->bubble, &before, self->time - TOY_INTERVAL)) /
                             report->interval_s,
                .orbit = IW_ORBIT_OK,
                .satellite_m = position_m(self, sat, self->time),
                .sight = sight,
                .codes = "C1C/C2W",
                .level_m = now_m + 3.0 * (double)station,
                .level_sigma_m = 0.1,
                .level_per_code_m = 1.546,
            };
        }
    }
}

void toy_step(toy_network *self)
{
    static iw_sample samples[TOY_STATIONS][IW_CONSTELLATION_GPS_MAX];
    iw_report reports[TOY_STATIONS];
    const iw_report *given[TOY_STATIONS];
    size_t count = 0;
    self->time += TOY_INTERVAL;
    for (size_t i = 0; i < TOY_STATIONS; i++) {
        size_t station = self->reversed ? TOY_STATIONS - 1 - i : i;
        if ((self->silent & 1U << station) == 0) {
            reports[count].samples = samples[count];
            observe(self, station, &reports[count]);
            if (self->alter != NULL) {
                self->alter(self->context, &reports[count]);
            }
            given[count] = &reports[count];
            count++;
        }
    }
    iw_monitor_update(self->monitor, self->time, given, count);
}
