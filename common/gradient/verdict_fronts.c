#include "gradient/verdict_fronts.h"

#include <string.h>

#include "base/memory.h"

void iw_verdict_fronts_restart(iw_verdict_fronts *self)
{
    self->count = 0;
    self->station_count = 0;
}

static iw_front describe(const iw_wall *wall, iw_time now)
{
    const iw_velocity *velocity = &wall->velocity;
    iw_vector centre_km = iw_scaled(velocity->axes.up, IW_SHELL_RADIUS_KM);
    iw_vector edge_km =
        iw_add_scaled(centre_km, -iw_velocity_lead_km(velocity, centre_km, now), velocity->normal);
    return (iw_front){.id = wall->id,
                      .speed_m_s = velocity->speed_m_s,
                      .speed_sigma_m_s = velocity->speed_sigma_m_s,
                      .direction_deg = velocity->direction_rad / IW_RAD_PER_DEG,
                      .direction_sigma_deg = velocity->direction_sigma_rad / IW_RAD_PER_DEG,
                      .lat_deg = iw_point_lat_deg(edge_km),
                      .lon_deg = iw_point_lon_deg(edge_km),
                      .station_count = wall->member_count};
}

iw_front_extremes iw_verdict_fronts_add(iw_verdict_fronts *self, const iw_wall *wall,
                                        const iw_overbound *table, double sigmas, double cap_mm_km,
                                        iw_time now)
{
    self->fronts = iw_reserve(self->fronts, &self->capacity, self->count + 1, sizeof *self->fronts);
    self->fronts[self->count++] = describe(wall, now);
    self->stations = iw_reserve(self->stations, &self->station_capacity,
                                self->station_count + wall->member_count, sizeof *self->stations);
    iw_front_extremes extremes = {0};
    for (const iw_wall_member *member = wall->members; member < wall->members + wall->member_count;
         member++) {
        iw_front_station *station = &self->stations[self->station_count++];
        *station = (iw_front_station){
            .slope_mm_km = member->slope_mm_km,
            .overbound_mm_km =
                iw_overbound_slope_mm_km(table, member->slope_mm_km, sigmas * member->error_scale, cap_mm_km),
            .width_km = member->width_km,
            .passed = member->crossing->state == IW_CROSSING_PASSED,
            .correlation = member->correlation.coefficient,
            .delay_s = member->correlation.delay_s,
        };
        memcpy(station->station, member->crossing->station.name, sizeof station->station);
        extremes.slope_mm_km = fmax(extremes.slope_mm_km, fabs(station->slope_mm_km));
        extremes.overbound_mm_km = fmax(extremes.overbound_mm_km, fabs(station->overbound_mm_km));
    }
    return extremes;
}

void iw_verdict_fronts_link(iw_verdict_fronts *self, iw_verdict *verdict)
{
    size_t taken = 0;
    for (size_t i = 0; i < self->count; i++) {
        self->fronts[i].stations = &self->stations[taken];
        taken += self->fronts[i].station_count;
    }
    taken = 0;
    for (iw_sat_verdict *satellite = verdict->satellites; taken < self->count; satellite++) {
        satellite->fronts = satellite->front_count > 0 ? &self->fronts[taken] : NULL;
        taken += satellite->front_count;
    }
}

void iw_verdict_fronts_clear(iw_verdict_fronts *self)
{
    free(self->fronts);
    free(self->stations);
    *self = (iw_verdict_fronts){0};
}
