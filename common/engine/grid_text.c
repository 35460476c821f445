#include "engine/grid_text.h"

#include "engine/json.h"
#include "engine/sbas_tally.h"

/* Enough for another implementation to be checked against. */
enum {
    DECIMALS = 9
};

/* One decimal for a standard point, and all of them for any other. */
static void write_degrees(iw_json *json, const char *key, double degrees)
{
    iw_json_number(json, key, degrees, degrees * 2.0 == round(degrees * 2.0) ? 1 : DECIMALS);
}

static void write_point(iw_json *json, const iw_grid_point *point)
{
    iw_json_open(json, NULL, '{');
    write_degrees(json, "lat_deg", point->lat_deg);
    write_degrees(json, "lon_deg", point->lon_deg);
    iw_json_count(json, "points", point->points);
    iw_json_number(json, "fit_radius_km", point->fit_radius_km, 6);
    iw_json_number(json, "rcm", point->rcm, DECIMALS);
    iw_json_number(json, "delay_m", point->delay_m, DECIMALS);
    iw_json_number(json, "sigma_formal_m", point->sigma_formal_m, DECIMALS);
    iw_json_number(json, "chi2", point->chi2, DECIMALS);
    iw_json_number(json, "irregularity", point->irregularity, DECIMALS);
    iw_json_flag(json, "tripped", point->tripped);
    iw_json_number(json, "igd_m", point->igd_m, 3);
    iw_json_number(json, "give_m", iw_give_m(point->givei), 1);
    iw_json_count(json, "givei", (uint64_t)point->givei);
    iw_json_text(json, "reason", iw_give_reason_name(point->reason));
    iw_json_close(json, '}');
}

void iw_grid_write_json(FILE *stream, const iw_grid_update *update)
{
    iw_json json = iw_json_start_line(stream, "sbas");
    iw_json_time(&json, "time_gps", update->time);
    iw_json_number(&json, "ipm", update->ipm, DECIMALS);
    iw_json_number(&json, "idi_s", update->idi_s, 6);
    iw_json_text(&json, "esd", iw_storm_state_name(update->esd));
    iw_json_text(&json, "msd", iw_storm_state_name(update->msd));
    iw_json_flag(&json, "has_threat_model", update->has_threat_model);
    iw_json_count(&json, "iodi", update->iodi);
    iw_json_open(&json, "igps", '[');
    for (size_t i = 0; i < update->count; i++) {
        write_point(&json, &update->points[i]);
    }
    iw_json_close(&json, ']');
    iw_json_end_line(&json);
}

void iw_grid_write_words(FILE *stream, const iw_grid_update *update)
{
    iw_sbas_tally tally = {0};
    iw_sbas_tally_add_grid(&tally, update);
    size_t tripped = 0;
    for (size_t i = 0; i < update->count; i++) {
        tripped += update->points[i].tripped;
    }
    size_t monitored = update->count - tally.givei_counts[IW_GIVEI_NOT_MONITORED];
    char time[IW_TIME_TEXT_SIZE];
    fprintf(stream, "%s sbas  ESD %s, MSD %s, ", iw_time_format(update->time, time),
            iw_storm_state_name(update->esd), iw_storm_state_name(update->msd));
    if (isnan(update->ipm)) {
        fputs("IPM unknown", stream);
    } else {
        fprintf(stream, "IPM %.2f", update->ipm);
    }
    fprintf(stream, ", IDI %.0f s; %zu of %zu points monitored, %zu tripped", update->idi_s, monitored,
            update->count, tripped);
    iw_sbas_tally_print_give(&tally, stream);
    fputc('\n', stream);
}
