#include "engine/ticker.h"

#include "engine/grid_text.h"

#include <string.h>

typedef struct {
    bool told;
    uint8_t alerts[IW_SAT_COUNT]; /* 1 + state for ESTIMATE and WARNING, else 0 */
} site_memory;

typedef struct {
    bool told;
    iw_station_state state;
} station_memory;

static bool remember_site(iw_ticker *self, const iw_verdict *verdict)
{
    site_memory now = {.told = true};
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *satellite = &verdict->satellites[i];
        now.alerts[satellite->sat] = (uint8_t)(satellite->state == IW_STATE_MDG ? 0 : 1 + satellite->state);
    }
    site_memory *before = iw_name_table_get(&self->sites, verdict->site.name, sizeof *before);
    bool changed = !before->told || memcmp(before->alerts, now.alerts, sizeof now.alerts) != 0;
    *before = now;
    return changed;
}

static void print_mdg(FILE *stream, const iw_verdict *verdict)
{
    size_t count = 0;
    double lowest = INFINITY;
    double highest = 0.0;
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        if (verdict->satellites[i].state == IW_STATE_MDG) {
            count++;
            lowest = fmin(lowest, verdict->satellites[i].slope_bound_mm_km);
            highest = fmax(highest, verdict->satellites[i].slope_bound_mm_km);
        }
    }
    if (count > 0) {
        fprintf(stream, "  MDG for %zu (%.0f", count, ceil(lowest));
        if (ceil(highest) > ceil(lowest)) {
            fprintf(stream, " to %.0f", ceil(highest));
        }
        fputs(" mm/km)", stream);
    }
}

static void print_estimates(FILE *stream, const iw_verdict *verdict)
{
    const char *lead = "  ESTIMATE";
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *satellite = &verdict->satellites[i];
        char name[IW_SAT_TEXT_SIZE];
        if (satellite->state == IW_STATE_ESTIMATE) {
            fprintf(stream, "%s %s (%.0f mm/km)", lead, iw_sat_format(satellite->sat, name),
                    ceil(satellite->slope_bound_mm_km));
            lead = "";
        }
    }
}

static void print_warnings(FILE *stream, const iw_verdict *verdict)
{
    const char *lead = "  WARNING";
    for (iw_reason reason = 0; reason < IW_REASON_COUNT; reason++) {
        bool any = false;
        for (size_t i = 0; i < verdict->satellite_count; i++) {
            const iw_sat_verdict *satellite = &verdict->satellites[i];
            char name[IW_SAT_TEXT_SIZE];
            if (satellite->state == IW_STATE_WARNING && satellite->reason == reason) {
                fprintf(stream, "%s %s", lead, iw_sat_format(satellite->sat, name));
                lead = "";
                any = true;
            }
        }
        if (any) {
            fprintf(stream, " (%s)", iw_reason_name(reason));
        }
    }
}

static void print_gradient(iw_ticker *self, FILE *stream, const iw_verdict *verdict)
{
    if (self->only_changes && !remember_site(self, verdict)) {
        return;
    }
    char time[IW_TIME_TEXT_SIZE];
    fprintf(stream, "%s %s", iw_time_format(verdict->time, time), verdict->site.name);
    print_mdg(stream, verdict);
    print_estimates(stream, verdict);
    print_warnings(stream, verdict);
    fputs(verdict->satellite_count == 0 ? "  no satellite is covered\n" : "\n", stream);
}

static void print_station(iw_ticker *self, FILE *stream, const iw_station_status *station)
{
    station_memory *before = iw_name_table_get(&self->stations, station->station, sizeof *before);
    if (before->told && before->state == station->state) {
        return;
    }
    /* A station's thresholds are chosen with its first interval. */
    bool reporting = station->state == IW_STATION_REPORTING;
    if (reporting && station->interval_s == 0.0) {
        return;
    }
    *before = (station_memory){true, station->state};
    const char *thresholds = station->calibrated ? ", calibrated" : ", on default thresholds";
    fprintf(stream, "Station %s is %s%s%s\n", station->station, iw_station_state_name(station->state),
            reporting                         ? thresholds
            : station->fault != IW_FAULT_NONE ? ": "
                                              : "",
            iw_fault_words(station->fault));
}

static void print_grid(iw_ticker *self, FILE *stream, const iw_grid_update *update)
{
    bool has_ipm = !isnan(update->ipm);
    if (!self->only_changes || update->esd != self->esd || update->msd != self->msd ||
        has_ipm != self->had_ipm) {
        iw_grid_write_words(stream, update);
    }
    self->esd = update->esd;
    self->msd = update->msd;
    self->had_ipm = has_ipm;
}

void iw_ticker_print(iw_ticker *self, FILE *stream, const iw_feed_record *record)
{
    switch (record->kind) {
    case IW_FEED_GRADIENT:
        print_gradient(self, stream, record->gradient);
        break;
    case IW_FEED_SBAS:
        print_grid(self, stream, record->sbas);
        break;
    case IW_FEED_INDICES:
    case IW_FEED_RATES:
        break;
    case IW_FEED_STATUS:
        for (size_t i = 0; i < record->status->station_count; i++) {
            print_station(self, stream, &record->status->stations[i]);
        }
        break;
    }
}

void iw_ticker_clear(iw_ticker *self)
{
    iw_name_table_clear(&self->sites);
    iw_name_table_clear(&self->stations);
}
