#include "engine/report_check.h"
#include "net/feed_bodies.h"

static void encode_station(iw_arena *arena, const iw_station_indices *item,
                           Ionwatch__V1__StationIndices *wire)
{
    const iw_index_window *window = &item->window;
    char sat[IW_SAT_TEXT_SIZE];
    wire->station = (char *)item->station;
    wire->time_gps_ns = window->end;
    wire->aatr_tecu_min = window->aatr_tecu_min;
    wire->roti_tecu_min = window->roti_tecu_min;
    wire->roti_max_tecu_min = window->roti_max_tecu_min;
    wire->roti_max_sat =
        iw_arena_text(arena, window->roti_sat_count > 0 ? iw_sat_format(window->roti_max_sat, sat) : "");
    wire->satellites = (uint32_t)window->roti_sat_count;
    wire->slips = (uint32_t)window->slip_count;
}

Ionwatch__V1__Indices *iw_encode_indices(iw_arena *arena, const iw_indices_update *update)
{
    Ionwatch__V1__Indices *wire = iw_arena_message(arena, &ionwatch__v1__indices__descriptor);
    wire->n_stations = update->count;
    wire->stations = iw_arena_messages(arena, &ionwatch__v1__station_indices__descriptor, wire->n_stations);
    for (size_t i = 0; i < wire->n_stations; i++) {
        encode_station(arena, &update->stations[i], wire->stations[i]);
    }
    return wire;
}

static bool decode_station(const Ionwatch__V1__StationIndices *wire, iw_station_indices *item)
{
    item->window = (iw_index_window){.end = wire->time_gps_ns,
                                     .aatr_tecu_min = wire->aatr_tecu_min,
                                     .roti_tecu_min = wire->roti_tecu_min,
                                     .roti_max_tecu_min = wire->roti_max_tecu_min,
                                     .roti_sat_count = wire->satellites,
                                     .slip_count = wire->slips};
    return iw_wire_copy_text(item->station, sizeof item->station, wire->station) &&
           iw_station_name_is_valid(item->station) && iw_time_is_plausible(wire->time_gps_ns) &&
           (wire->satellites == 0 || iw_sat_parse(wire->roti_max_sat, &item->window.roti_max_sat));
}

const iw_indices_update *iw_decode_indices(iw_arena *arena, const Ionwatch__V1__Indices *wire,
                                           iw_error *error)
{
    iw_indices_update *update = iw_arena_allocate(arena, 1, sizeof *update);
    *update = (iw_indices_update){wire->n_stations,
                                  iw_arena_allocate(arena, wire->n_stations, sizeof(iw_station_indices))};
    for (size_t i = 0; i < wire->n_stations; i++) {
        if (!decode_station(wire->stations[i], &update->stations[i])) {
            iw_error_set(error, "station %zu has a bad name, time or satellite", i + 1);
            return NULL;
        }
    }
    return update;
}
