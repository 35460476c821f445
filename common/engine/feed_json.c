#include "engine/feed_json.h"

#include "engine/grid_text.h"
#include "engine/json.h"

static void write_bearing(iw_json *json, const char *key, double bearing_deg)
{
    bool rounds_to_full_turn = round(bearing_deg * 10.0) == 3600.0;
    iw_json_number(json, key, rounds_to_full_turn ? 0.0 : bearing_deg, 1);
}

static void write_position(iw_json *json, const char *key, iw_geodetic position)
{
    iw_json_open(json, key, '{');
    iw_json_number(json, "lat_deg", position.lat_deg, 5);
    iw_json_number(json, "lon_deg", position.lon_deg, 5);
    iw_json_number(json, "height_m", position.height_m, 1);
    iw_json_close(json, '}');
}

static void write_front_station(iw_json *json, const iw_front_station *station)
{
    iw_json_open(json, NULL, '{');
    iw_json_text(json, "station", station->station);
    iw_json_number(json, "slope_mm_km", station->slope_mm_km, 1);
    iw_json_bound(json, "overbound_mm_km", station->overbound_mm_km, 1);
    iw_json_number(json, "width_km", station->width_km, 1);
    iw_json_flag(json, "passed", station->passed);
    iw_json_number(json, "correlation", station->correlation, 3);
    iw_json_number(json, "delay_s", station->delay_s, 1);
    iw_json_close(json, '}');
}

static void write_front(iw_json *json, const iw_front *front)
{
    iw_json_open(json, NULL, '{');
    iw_json_count(json, "id", front->id);
    iw_json_number(json, "speed_m_s", front->speed_m_s, 1);
    write_bearing(json, "direction_deg", front->direction_deg);
    iw_json_number(json, "speed_sigma_m_s", front->speed_sigma_m_s, 1);
    iw_json_number(json, "direction_sigma_deg", front->direction_sigma_deg, 1);
    iw_json_number(json, "lat_deg", front->lat_deg, 3);
    iw_json_number(json, "lon_deg", front->lon_deg, 3);
    iw_json_open(json, "stations", '[');
    for (size_t i = 0; i < front->station_count; i++) {
        write_front_station(json, &front->stations[i]);
    }
    iw_json_close(json, ']');
    iw_json_close(json, '}');
}

static void write_limit(iw_json *json, const iw_limit *limit)
{
    iw_json_open(json, "limit", '{');
    iw_json_text(json, "cause", iw_limit_cause_name(limit->cause));
    if (limit->has_front) {
        iw_json_number(json, "speed_m_s", limit->speed_m_s, 1);
        write_bearing(json, "direction_deg", limit->direction_deg);
        iw_json_number(json, "lat_deg", limit->lat_deg, 2);
        iw_json_number(json, "lon_deg", limit->lon_deg, 2);
    }
    iw_json_close(json, '}');
}

static void write_satellite(iw_json *json, const iw_sat_verdict *satellite)
{
    char name[IW_SAT_TEXT_SIZE];
    iw_json_open(json, NULL, '{');
    iw_json_text(json, "sat", iw_sat_format(satellite->sat, name));
    iw_json_text(json, "state", iw_state_name(satellite->state));
    iw_json_bound(json, "slope_bound_mm_km", satellite->slope_bound_mm_km, 1);
    iw_json_bound(json, "model_slope_mm_km", satellite->model_slope_mm_km, 1);
    iw_json_flag(json, "withdraw", satellite->withdraw);
    iw_json_text(json, "reason", iw_reason_name(satellite->reason));
    iw_json_number(json, "elevation_deg", satellite->elevation_deg, 1);
    write_bearing(json, "azimuth_deg", satellite->azimuth_deg);
    write_limit(json, &satellite->limit);
    iw_json_open(json, "fronts", '[');
    for (size_t i = 0; i < satellite->front_count; i++) {
        write_front(json, &satellite->fronts[i]);
    }
    iw_json_close(json, ']');
    iw_json_close(json, '}');
}

static void write_gradient(FILE *stream, const iw_verdict *verdict)
{
    iw_json json = iw_json_start_line(stream, "gradient");
    iw_json_time(&json, "time_gps", verdict->time);
    iw_json_text(&json, "site", verdict->site.name);
    write_position(&json, "position", verdict->site.position);
    iw_json_number(&json, "valid_for_s", floor(verdict->valid_for_s * 10.0) / 10.0, 1);
    iw_json_bound(&json, "slope_max_mm_km", verdict->slope_max_mm_km, 1);
    iw_json_number(&json, "delay_max_m", verdict->delay_max_m > 0.0 ? verdict->delay_max_m : NAN, 1);
    iw_json_number(&json, "site_radius_km", verdict->site_radius_km, 1);
    iw_json_open(&json, "satellites", '[');
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        write_satellite(&json, &verdict->satellites[i]);
    }
    iw_json_close(&json, ']');
    iw_json_end_line(&json);
}

static void write_uncovered(iw_json *json, const iw_uncovered *uncovered)
{
    char name[IW_SAT_TEXT_SIZE];
    iw_json_open(json, NULL, '{');
    iw_json_text(json, "sat", iw_sat_format(uncovered->sat, name));
    iw_json_text(json, "cause", iw_uncovered_cause_name(uncovered->cause));
    iw_json_close(json, '}');
}

static void write_station(iw_json *json, const iw_station_status *station)
{
    iw_json_open(json, NULL, '{');
    iw_json_text(json, "station", station->station);
    iw_json_text(json, "state", iw_station_state_name(station->state));
    iw_json_text(json, "fault", iw_fault_name(station->fault));
    iw_json_flag(json, "calibrated", station->calibrated);
    iw_json_time(json, "last_time_gps", station->last_time);
    iw_json_number(json, "interval_s", station->interval_s, 2);
    if (station->reports > 0) {
        write_position(json, "position", station->position);
    }
    iw_json_count(json, "reports", station->reports);
    iw_json_count(json, "usable_rates", station->usable_rates);
    iw_json_count(json, "late_reports", station->late_reports);
    iw_json_count(json, "future_reports", station->future_reports);
    iw_json_count(json, "dropped_messages", station->dropped_messages);
    iw_json_count(json, "withheld_reports", station->withheld_reports);
    iw_json_count(json, "lost_reports", station->lost_reports);
    iw_json_open(json, "uncovered", '[');
    for (size_t i = 0; i < station->uncovered_count; i++) {
        write_uncovered(json, &station->uncovered[i]);
    }
    iw_json_close(json, ']');
    iw_json_close(json, '}');
}

static void write_service(iw_json *json, const iw_service_status *service)
{
    iw_json_text(json, "record", iw_record_state_name(service->record));
    iw_json_count(json, "refused_agents", service->refused_agents);
    iw_json_count(json, "refused_subscribers", service->refused_subscribers);
    iw_json_count(json, "impostor_messages", service->impostor_messages);
    iw_json_count(json, "subscriber_stalls", service->subscriber_stalls);
}

static void write_status(FILE *stream, const iw_status *status)
{
    iw_json json = iw_json_start_line(stream, "status");
    iw_json_time(&json, "time_gps", status->time);
    iw_json_flag(&json, "heartbeat", status->heartbeat);
    iw_json_flag(&json, "ended", status->ended);
    iw_json_count(&json, "dropped_messages", status->dropped_messages);
    if (status->heartbeat && !status->ended) {
        write_service(&json, &status->service);
    }
    iw_json_open(&json, "stations", '[');
    for (size_t i = 0; i < status->station_count; i++) {
        write_station(&json, &status->stations[i]);
    }
    iw_json_close(&json, ']');
    iw_json_end_line(&json);
}

void iw_feed_write_json(FILE *stream, const iw_feed_record *record)
{
    switch (record->kind) {
    case IW_FEED_GRADIENT:
        write_gradient(stream, record->gradient);
        break;
    case IW_FEED_SBAS:
        iw_grid_write_json(stream, record->sbas);
        break;
    case IW_FEED_INDICES:
        for (size_t i = 0; i < record->indices->count; i++) {
            const iw_station_indices *item = &record->indices->stations[i];
            iw_indices_write_json(stream, item->station, &item->window);
        }
        break;
    case IW_FEED_RATES:
        iw_rates_write_json(stream, record->rates);
        break;
    case IW_FEED_STATUS:
        write_status(stream, record->status);
        break;
    }
}
