#include <string.h>

#include "engine/report_check.h"
#include "net/feed_bodies.h"

_Static_assert((int)IW_STATION_EXCLUDED == (int)IONWATCH__V1__STATION_STATUS__STATE__EXCLUDED &&
                   (int)IW_RECORD_WRITING == (int)IONWATCH__V1__STATUS__RECORD__WRITING &&
                   (int)IW_ORBIT_UNHEALTHY ==
                       (int)IONWATCH__V1__STATION_STATUS__UNCOVERED__CAUSE__ORBIT_UNHEALTHY,
               "the records' enums are numbered as the wire's");

static void encode_station(iw_arena *arena, const iw_station_status *station,
                           Ionwatch__V1__StationStatus *wire)
{
    wire->station = (char *)station->station;
    wire->state = (Ionwatch__V1__StationStatus__State)station->state;
    wire->calibrated = station->calibrated;
    wire->last_time_gps_ns = station->last_time;
    wire->interval_s = station->interval_s;
    wire->lat_deg = station->position.lat_deg;
    wire->lon_deg = station->position.lon_deg;
    wire->height_m = station->position.height_m;
    wire->reports = station->reports;
    wire->usable_rates = station->usable_rates;
    wire->late_reports = station->late_reports;
    wire->future_reports = station->future_reports;
    wire->dropped_messages = station->dropped_messages;
    wire->fault = iw_arena_text(arena, station->fault != IW_FAULT_NONE ? iw_fault_name(station->fault) : "");
    wire->withheld_reports = station->withheld_reports;
    wire->lost_reports = station->lost_reports;
    wire->n_uncovered = station->uncovered_count;
    wire->uncovered =
        iw_arena_messages(arena, &ionwatch__v1__station_status__uncovered__descriptor, wire->n_uncovered);
    for (size_t i = 0; i < wire->n_uncovered; i++) {
        char name[IW_SAT_TEXT_SIZE];
        wire->uncovered[i]->sat = iw_arena_text(arena, iw_sat_format(station->uncovered[i].sat, name));
        wire->uncovered[i]->cause =
            (Ionwatch__V1__StationStatus__Uncovered__Cause)station->uncovered[i].cause;
    }
}

Ionwatch__V1__Status *iw_encode_status(iw_arena *arena, const iw_status *status)
{
    Ionwatch__V1__Status *wire = iw_arena_message(arena, &ionwatch__v1__status__descriptor);
    wire->time_gps_ns = status->time;
    wire->heartbeat = status->heartbeat;
    wire->ended = status->ended;
    wire->dropped_messages = status->dropped_messages;
    wire->record = (Ionwatch__V1__Status__Record)status->service.record;
    wire->refused_agents = status->service.refused_agents;
    wire->refused_subscribers = status->service.refused_subscribers;
    wire->impostor_messages = status->service.impostor_messages;
    wire->subscriber_stalls = status->service.subscriber_stalls;
    wire->n_stations = status->station_count;
    wire->stations = iw_arena_messages(arena, &ionwatch__v1__station_status__descriptor, wire->n_stations);
    for (size_t i = 0; i < wire->n_stations; i++) {
        encode_station(arena, &status->stations[i], wire->stations[i]);
    }
    return wire;
}

static bool is_time_or_none(iw_time time)
{
    return time == 0 || iw_time_is_plausible(time);
}

static iw_fault fault_named(const char *name)
{
    iw_fault fault = IW_FAULT_NONE;
    while (name[0] != '\0' && fault < IW_FAULT_OTHER && strcmp(name, iw_fault_name(fault)) != 0) {
        fault++;
    }
    return fault;
}

static bool decode_station(iw_arena *arena, const Ionwatch__V1__StationStatus *wire,
                           iw_station_status *station)
{
    *station = (iw_station_status){
        .state =
            (unsigned)wire->state <= IW_STATION_EXCLUDED ? (iw_station_state)wire->state : IW_STATION_SILENT,
        .calibrated = wire->calibrated != 0,
        .last_time = wire->last_time_gps_ns,
        .interval_s = wire->interval_s,
        .position = {wire->lat_deg, wire->lon_deg, wire->height_m},
        .reports = wire->reports,
        .usable_rates = wire->usable_rates,
        .late_reports = wire->late_reports,
        .future_reports = wire->future_reports,
        .dropped_messages = wire->dropped_messages,
        .fault = fault_named(wire->fault),
        .withheld_reports = wire->withheld_reports,
        .lost_reports = wire->lost_reports,
        .uncovered_count = wire->n_uncovered,
        .uncovered = iw_arena_allocate(arena, wire->n_uncovered, sizeof(iw_uncovered))};
    bool valid = iw_wire_copy_text(station->station, sizeof station->station, wire->station) &&
                 iw_station_name_is_valid(station->station) && is_time_or_none(station->last_time) &&
                 iw_position_is_plausible(station->position) && wire->n_uncovered <= IW_SAT_COUNT;
    for (size_t i = 0; valid && i < wire->n_uncovered; i++) {
        unsigned cause = (unsigned)wire->uncovered[i]->cause;
        station->uncovered[i].cause = cause < IW_ORBIT_OK ? (iw_orbit_status)cause : IW_ORBIT_MISSING;
        valid = iw_sat_parse(wire->uncovered[i]->sat, &station->uncovered[i].sat);
    }
    return valid;
}

const iw_status *iw_decode_status(iw_arena *arena, const Ionwatch__V1__Status *wire, iw_error *error)
{
    if (!is_time_or_none(wire->time_gps_ns) || wire->n_stations > IW_STATIONS_MAX) {
        iw_error_set(error, "its time or its count of stations is out of range");
        return NULL;
    }
    iw_status *status = iw_arena_allocate(arena, 1, sizeof *status);
    *status = (iw_status){.time = wire->time_gps_ns,
                          .heartbeat = wire->heartbeat != 0,
                          .ended = wire->ended != 0,
                          .dropped_messages = wire->dropped_messages,
                          .station_count = wire->n_stations,
                          .stations = iw_arena_allocate(arena, wire->n_stations, sizeof(iw_station_status))};
    status->service = (iw_service_status){
        (unsigned)wire->record <= IW_RECORD_WRITING ? (iw_record_state)wire->record : IW_RECORD_FAILING,
        wire->refused_agents, wire->refused_subscribers, wire->impostor_messages, wire->subscriber_stalls};
    for (size_t i = 0; i < wire->n_stations; i++) {
        if (!decode_station(arena, wire->stations[i], &status->stations[i])) {
            iw_error_set(error, "station %zu has a bad name, time, position or satellite", i + 1);
            return NULL;
        }
    }
    return status;
}
