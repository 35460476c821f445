#include "engine/report_check.h"
#include "net/feed_bodies.h"

Ionwatch__V1__Rates *iw_encode_rates(iw_arena *arena, const iw_rates *rates)
{
    Ionwatch__V1__Rates *wire = iw_arena_message(arena, &ionwatch__v1__rates__descriptor);
    wire->time_gps_ns = rates->time;
    wire->n_rates = rates->count;
    wire->rates = iw_arena_messages(arena, &ionwatch__v1__rate__descriptor, rates->count);
    for (size_t i = 0; i < rates->count; i++) {
        const iw_rate *rate = &rates->rates[i];
        Ionwatch__V1__Rate *item = wire->rates[i];
        char name[IW_SAT_TEXT_SIZE];
        item->station = (char *)rate->station;
        item->sat = iw_arena_text(arena, iw_sat_format(rate->sat, name));
        item->rate_mm_s = (float)rate->rate_mm_s;
        item->mean_mm_s = (float)rate->mean_mm_s;
        item->limit_mm_s = (float)rate->limit_mm_s;
        item->elevation_deg = (float)rate->elevation_deg;
        item->ipp_lat_deg = (float)rate->ipp_lat_deg;
        item->ipp_lon_deg = (float)rate->ipp_lon_deg;
    }
    return wire;
}

const iw_rates *iw_decode_rates(iw_arena *arena, const Ionwatch__V1__Rates *wire, iw_error *error)
{
    iw_rates *rates = iw_arena_allocate(arena, 1, sizeof *rates);
    *rates = (iw_rates){wire->time_gps_ns, wire->n_rates, wire->n_rates,
                        iw_arena_allocate(arena, wire->n_rates, sizeof(iw_rate))};
    bool valid = iw_time_is_plausible(rates->time);
    for (size_t i = 0; valid && i < rates->count; i++) {
        const Ionwatch__V1__Rate *item = wire->rates[i];
        iw_rate *rate = &rates->rates[i];
        *rate = (iw_rate){.rate_mm_s = item->rate_mm_s,
                          .mean_mm_s = item->mean_mm_s,
                          .limit_mm_s = item->limit_mm_s,
                          .elevation_deg = item->elevation_deg,
                          .ipp_lat_deg = item->ipp_lat_deg,
                          .ipp_lon_deg = item->ipp_lon_deg};
        valid = iw_wire_copy_text(rate->station, sizeof rate->station, item->station) &&
                iw_station_name_is_valid(rate->station) && iw_sat_parse(item->sat, &rate->sat) &&
                iw_position_is_plausible((iw_geodetic){rate->ipp_lat_deg, rate->ipp_lon_deg, 0.0});
    }
    if (!valid) {
        iw_error_set(error, "a rate has a bad time, station, satellite or pierce point");
        return NULL;
    }
    return rates;
}
