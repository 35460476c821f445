#include "export/tables.h"

#include "sbas/give.h"

const char *const IW_GRADIENT_COLUMNS[] = {"time_gps",          "site",   "sat",         "state",
                                           "slope_bound_mm_km", "reason", "valid_for_s", "elevation_deg",
                                           "azimuth_deg",       "fronts", NULL};

void iw_export_gradient(void *rows, const iw_feed_record *record)
{
    for (size_t i = 0; record->kind == IW_FEED_GRADIENT && i < record->gradient->satellite_count; i++) {
        const iw_sat_verdict *satellite = &record->gradient->satellites[i];
        char name[IW_SAT_TEXT_SIZE];
        iw_rows_time(rows, record->gradient->time);
        iw_rows_text(rows, record->gradient->site.name);
        iw_rows_text(rows, iw_sat_format(satellite->sat, name));
        iw_rows_text(rows, iw_state_name(satellite->state));
        iw_rows_number(rows, iw_round_bound(satellite->slope_bound_mm_km, 1), 1);
        iw_rows_text(rows, iw_reason_name(satellite->reason));
        iw_rows_number(rows, record->gradient->valid_for_s, 1);
        iw_rows_number(rows, satellite->elevation_deg, 1);
        iw_rows_number(rows, satellite->azimuth_deg, 1);
        iw_rows_count(rows, satellite->front_count);
    }
}

const char *const IW_SBAS_COLUMNS[] = {"time_gps", "esd",   "msd",    "ipm",   "lat_deg",
                                       "lon_deg",  "igd_m", "give_m", "givei", NULL};

void iw_export_sbas(void *rows, const iw_feed_record *record)
{
    for (size_t i = 0; record->kind == IW_FEED_SBAS && i < record->sbas->count; i++) {
        const iw_grid_point *point = &record->sbas->points[i];
        iw_rows_time(rows, record->sbas->time);
        iw_rows_text(rows, iw_storm_state_name(record->sbas->esd));
        iw_rows_text(rows, iw_storm_state_name(record->sbas->msd));
        iw_rows_number(rows, record->sbas->ipm, 3);
        iw_rows_number(rows, point->lat_deg, 1);
        iw_rows_number(rows, point->lon_deg, 1);
        iw_rows_number(rows, point->igd_m, 3);
        iw_rows_number(rows, iw_give_m(point->givei), 1);
        iw_rows_count(rows, (uint64_t)point->givei);
    }
}

const char *const IW_OBSERVATION_COLUMNS[] = {
    "time_gps",    "station",   "sat",  "signals", "elevation_deg", "azimuth_deg",  "ipp_lat_deg",
    "ipp_lon_deg", "rate_mm_s", "flag", "level_m", "fate",          "received_gps", NULL};

void iw_export_observations(void *rows, const iw_recorded_report *row)
{
    static const char *const FLAGS[] = {
        [IW_RATE_START] = "start", [IW_RATE_GAP] = "gap", [IW_RATE_SLIP] = "slip", [IW_RATE_OK] = "ok"};
    const iw_report *report = &row->report;
    for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
         sample++) {
        if (sample->flag == IW_RATE_UNTRACKED) {
            continue;
        }
        char name[IW_SAT_TEXT_SIZE];
        bool placed = sample->orbit == IW_ORBIT_OK;
        iw_rows_time(rows, report->time);
        iw_rows_text(rows, report->station);
        iw_rows_text(rows, iw_sat_format(sample->sat, name));
        iw_rows_text(rows, sample->signals);
        iw_rows_number(rows, placed ? sample->sight.elevation_deg : NAN, 3);
        iw_rows_number(rows, placed ? sample->sight.azimuth_deg : NAN, 3);
        iw_rows_number(rows, placed ? iw_point_lat_deg(sample->sight.pierce) : NAN, 4);
        iw_rows_number(rows, placed ? iw_point_lon_deg(sample->sight.pierce) : NAN, 4);
        iw_rows_number(rows, sample->rate_mm_s, 4);
        iw_rows_text(rows, FLAGS[sample->flag]);
        iw_rows_number(rows, sample->level_m, 4);
        iw_rows_text(rows, row->fate);
        iw_rows_time(rows, row->received);
    }
}

const char *const IW_NOTE_COLUMNS[] = {"time_gps", "kind",  "station", "from_gps",
                                       "to_gps",   "count", "text",    NULL};

void iw_export_note(void *rows, const iw_note *note)
{
    iw_rows_time(rows, note->time);
    iw_rows_text(rows, note->kind);
    iw_rows_text(rows, note->station);
    iw_rows_time(rows, note->from);
    iw_rows_time(rows, note->to);
    iw_rows_count(rows, note->count);
    iw_rows_text(rows, note->text);
}
