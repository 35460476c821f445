#include <string.h>

#include "engine/report_check.h"
#include "net/feed_bodies.h"

static const double VALID_FOR_MAX_S = 3600.0;

_Static_assert((int)IW_STATE_WARNING == (int)IONWATCH__V1__SATELLITE__STATE__WARNING &&
                   (int)IW_STATE_MDG == (int)IONWATCH__V1__SATELLITE__STATE__MDG,
               "the records' states are numbered as the wire's");

static void encode_station(const iw_front_station *station, Ionwatch__V1__FrontStation *wire)
{
    wire->station = (char *)station->station;
    wire->slope_mm_km = station->slope_mm_km;
    wire->overbound_mm_km = station->overbound_mm_km;
    wire->width_km = station->width_km;
    wire->passed = station->passed;
    wire->correlation = station->correlation;
    wire->delay_s = station->delay_s;
}

static void encode_front(iw_arena *arena, const iw_front *front, Ionwatch__V1__Front *wire)
{
    wire->id = front->id;
    wire->speed_m_s = front->speed_m_s;
    wire->speed_sigma_m_s = front->speed_sigma_m_s;
    wire->direction_deg = front->direction_deg;
    wire->direction_sigma_deg = front->direction_sigma_deg;
    wire->lat_deg = front->lat_deg;
    wire->lon_deg = front->lon_deg;
    wire->n_stations = front->station_count;
    wire->stations = iw_arena_messages(arena, &ionwatch__v1__front_station__descriptor, wire->n_stations);
    for (size_t i = 0; i < wire->n_stations; i++) {
        encode_station(&front->stations[i], wire->stations[i]);
    }
}

static Ionwatch__V1__Limit *encode_limit(iw_arena *arena, const iw_limit *limit)
{
    Ionwatch__V1__Limit *wire = iw_arena_message(arena, &ionwatch__v1__limit__descriptor);
    wire->cause = (char *)iw_limit_cause_name(limit->cause);
    wire->has_front = limit->has_front;
    wire->speed_m_s = limit->speed_m_s;
    wire->direction_deg = limit->direction_deg;
    wire->lat_deg = limit->lat_deg;
    wire->lon_deg = limit->lon_deg;
    return wire;
}

static void encode_satellite(iw_arena *arena, const iw_sat_verdict *satellite, Ionwatch__V1__Satellite *wire)
{
    char name[IW_SAT_TEXT_SIZE];
    wire->sat = iw_arena_text(arena, iw_sat_format(satellite->sat, name));
    wire->state = (Ionwatch__V1__Satellite__State)satellite->state;
    wire->slope_bound_mm_km = satellite->slope_bound_mm_km;
    wire->reason = (char *)iw_reason_name(satellite->reason);
    wire->elevation_deg = satellite->elevation_deg;
    wire->azimuth_deg = satellite->azimuth_deg;
    wire->model_slope_mm_km = satellite->model_slope_mm_km;
    wire->withdraw = satellite->withdraw;
    wire->limit = encode_limit(arena, &satellite->limit);
    wire->n_fronts = satellite->front_count;
    wire->fronts = iw_arena_messages(arena, &ionwatch__v1__front__descriptor, wire->n_fronts);
    for (size_t i = 0; i < wire->n_fronts; i++) {
        encode_front(arena, &satellite->fronts[i], wire->fronts[i]);
    }
}

Ionwatch__V1__Gradient *iw_encode_gradient(iw_arena *arena, const iw_verdict *verdict)
{
    Ionwatch__V1__Gradient *wire = iw_arena_message(arena, &ionwatch__v1__gradient__descriptor);
    wire->time_gps_ns = verdict->time;
    wire->valid_for_s = verdict->valid_for_s;
    wire->site = (char *)verdict->site.name;
    wire->site_lat_deg = verdict->site.position.lat_deg;
    wire->site_lon_deg = verdict->site.position.lon_deg;
    wire->site_height_m = verdict->site.position.height_m;
    wire->slope_max_mm_km = verdict->slope_max_mm_km;
    wire->delay_max_m = verdict->delay_max_m;
    wire->site_radius_km = verdict->site_radius_km;
    wire->n_satellites = verdict->satellite_count;
    wire->satellites = iw_arena_messages(arena, &ionwatch__v1__satellite__descriptor, wire->n_satellites);
    for (size_t i = 0; i < wire->n_satellites; i++) {
        encode_satellite(arena, &verdict->satellites[i], wire->satellites[i]);
    }
    return wire;
}

/* An absent number reads as 0, so 0 is never a bound. */
static bool is_bound(double slope_mm_km)
{
    return isfinite(slope_mm_km) && slope_mm_km > 0.0;
}

static bool decode_station(const Ionwatch__V1__FrontStation *wire, iw_front_station *station)
{
    *station = (iw_front_station){.slope_mm_km = wire->slope_mm_km,
                                  .overbound_mm_km = wire->overbound_mm_km,
                                  .width_km = wire->width_km,
                                  .passed = wire->passed != 0,
                                  .correlation = wire->correlation,
                                  .delay_s = wire->delay_s};
    return iw_wire_copy_text(station->station, sizeof station->station, wire->station) &&
           iw_station_name_is_valid(station->station);
}

static bool decode_front(iw_arena *arena, const Ionwatch__V1__Front *wire, iw_front *front)
{
    *front = (iw_front){.id = wire->id,
                        .speed_m_s = wire->speed_m_s,
                        .speed_sigma_m_s = wire->speed_sigma_m_s,
                        .direction_deg = wire->direction_deg,
                        .direction_sigma_deg = wire->direction_sigma_deg,
                        .lat_deg = wire->lat_deg,
                        .lon_deg = wire->lon_deg,
                        .station_count = wire->n_stations,
                        .stations = iw_arena_allocate(arena, wire->n_stations, sizeof *front->stations)};
    bool valid = true;
    for (size_t i = 0; valid && i < wire->n_stations; i++) {
        valid = decode_station(wire->stations[i], &front->stations[i]);
    }
    return valid;
}

/* A reason from a newer estimator reads as the first. */
static iw_reason decode_reason(const char *name)
{
    for (int reason = 0; reason < IW_REASON_COUNT; reason++) {
        if (strcmp(name, iw_reason_name((iw_reason)reason)) == 0) {
            return (iw_reason)reason;
        }
    }
    return IW_REASON_NO_DATA;
}

/* So does a cause. */
static iw_limit decode_limit(const Ionwatch__V1__Limit *wire)
{
    for (iw_limit_cause cause = 0; wire != NULL && cause < IW_LIMIT_CAUSE_COUNT; cause++) {
        if (strcmp(wire->cause, iw_limit_cause_name(cause)) == 0) {
            return (iw_limit){cause,         wire->has_front != 0, wire->speed_m_s, wire->direction_deg,
                              wire->lat_deg, wire->lon_deg};
        }
    }
    return (iw_limit){0};
}

static bool decode_satellite(iw_arena *arena, const Ionwatch__V1__Satellite *wire, double slope_max_mm_km,
                             iw_sat_verdict *satellite)
{
    bool known_state = (unsigned)wire->state < IW_STATE_COUNT;
    *satellite = (iw_sat_verdict){
        .state = known_state ? (iw_state)wire->state : IW_STATE_WARNING,
        .reason = decode_reason(wire->reason),
        .slope_bound_mm_km = known_state ? wire->slope_bound_mm_km : slope_max_mm_km,
        .model_slope_mm_km = is_bound(wire->model_slope_mm_km) ? wire->model_slope_mm_km : slope_max_mm_km,
        .withdraw = wire->withdraw != 0 || decode_reason(wire->reason) == IW_REASON_BEYOND_THREAT_MODEL,
        .limit = decode_limit(wire->limit),
        .elevation_deg = wire->elevation_deg,
        .azimuth_deg = wire->azimuth_deg,
        .front_count = wire->n_fronts,
        .fronts = iw_arena_allocate(arena, wire->n_fronts, sizeof(iw_front))};
    bool valid = iw_sat_parse(wire->sat, &satellite->sat) && is_bound(satellite->slope_bound_mm_km) &&
                 fabs(wire->elevation_deg) <= 90.0 && fabs(wire->azimuth_deg) <= 360.0;
    for (size_t i = 0; valid && i < wire->n_fronts; i++) {
        valid = decode_front(arena, wire->fronts[i], &satellite->fronts[i]);
    }
    return valid;
}

static bool decode_site(const Ionwatch__V1__Gradient *wire, iw_place *site)
{
    iw_geodetic position = {wire->site_lat_deg, wire->site_lon_deg, wire->site_height_m};
    iw_places places = {0};
    iw_error ignored;
    bool valid = iw_position_is_plausible(position) && iw_places_add(&places, wire->site, position, &ignored);
    if (valid) {
        *site = places.items[0];
    }
    iw_places_clear(&places);
    return valid;
}

static bool decode_verdict(iw_arena *arena, const Ionwatch__V1__Gradient *wire, iw_verdict *verdict,
                           iw_error *error)
{
    if (!iw_time_is_plausible(wire->time_gps_ns) || !is_bound(wire->slope_max_mm_km) ||
        !(wire->valid_for_s >= 0.0 && wire->valid_for_s <= VALID_FOR_MAX_S) ||
        wire->n_satellites > IW_SAT_COUNT) {
        return iw_fail(error, "its time, validity, maximum slope or count of satellites is out of range");
    }
    *verdict =
        (iw_verdict){.time = wire->time_gps_ns,
                     .valid_for_s = wire->valid_for_s,
                     .slope_max_mm_km = wire->slope_max_mm_km,
                     .delay_max_m = is_bound(wire->delay_max_m) ? wire->delay_max_m : 0.0,
                     .site_radius_km = is_bound(wire->site_radius_km) ? wire->site_radius_km : 0.0,
                     .satellite_count = wire->n_satellites,
                     .satellites = iw_arena_allocate(arena, wire->n_satellites, sizeof(iw_sat_verdict))};
    iw_sat_verdict *satellites = verdict->satellites;
    for (size_t i = 0; i < wire->n_satellites; i++) {
        if (!decode_satellite(arena, wire->satellites[i], wire->slope_max_mm_km, &satellites[i]) ||
            (i > 0 && satellites[i].sat <= satellites[i - 1].sat)) {
            return iw_fail(error, "satellite %zu has a bad name, bound, angle or front, or is out of order",
                           i + 1);
        }
    }
    return decode_site(wire, &verdict->site) || iw_fail(error, "the site's name or position is not valid");
}

const iw_verdict *iw_decode_gradient(iw_arena *arena, const Ionwatch__V1__Gradient *wire, iw_error *error)
{
    iw_verdict *verdict = iw_arena_allocate(arena, 1, sizeof *verdict);
    return decode_verdict(arena, wire, verdict, error) ? verdict : NULL;
}
