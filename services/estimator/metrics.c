#include "metrics.h"

#include <inttypes.h>
#include <stddef.h>
#include <string.h>

#include "base/memory.h"

/* Stations' and sites' names hold nothing that a label would have to escape. */

typedef struct {
    uint64_t satellites[IW_STATE_COUNT];
} site_states;

static const struct {
    const char *name, *help;
    size_t offset;
} STATION_COUNTERS[] = {
    {"reports", "Reports used.", offsetof(iw_station_status, reports)},
    {"usable_rates", "Rates with a good orbit in those reports.", offsetof(iw_station_status, usable_rates)},
    {"late_reports", "Reports past the deadline.", offsetof(iw_station_status, late_reports)},
    {"future_reports", "Reports ahead of the clock.", offsetof(iw_station_status, future_reports)},
    {"withheld_reports", "Reports that were suspect or excluded.",
     offsetof(iw_station_status, withheld_reports)},
    {"lost_reports", "Reports that the agent had to drop.", offsetof(iw_station_status, lost_reports)},
    {"dropped_messages", "Messages that were malformed or a flood.",
     offsetof(iw_station_status, dropped_messages)},
};

static bool is_storm(iw_storm_state state)
{
    return state == IW_STORM_STORM || state == IW_STORM_RECOVERY_CONFIRMATION;
}

void iw_metrics_take(iw_metrics *self, const iw_feed_record *record)
{
    if (record->kind == IW_FEED_GRADIENT) {
        site_states *site = iw_name_table_get(&self->sites, record->gradient->site.name, sizeof *site);
        *site = (site_states){0};
        for (size_t i = 0; i < record->gradient->satellite_count; i++) {
            site->satellites[record->gradient->satellites[i].state]++;
        }
    } else if (record->kind == IW_FEED_SBAS) {
        self->has_grid = true;
        self->extreme_storm = is_storm(record->sbas->esd);
        self->moderate_storm = is_storm(record->sbas->msd);
    }
}

static void describe(FILE *stream, const char *name, const char *help)
{
    const char *suffix = strrchr(name, '_');
    fprintf(stream, "# HELP ionwatch_%s %s\n# TYPE ionwatch_%s %s\n", name, help, name,
            suffix != NULL && strcmp(suffix, "_total") == 0 ? "counter" : "gauge");
}

static void write_value(FILE *stream, const char *name, const char *help, double value)
{
    describe(stream, name, help);
    fprintf(stream, "ionwatch_%s %.15g\n", name, value);
}

static void write_stations(FILE *stream, const iw_status *status)
{
    const iw_station_status *end = status->stations + status->station_count;
    describe(stream, "station_state", "1 for the state that the station is in.");
    for (const iw_station_status *station = status->stations; station < end; station++) {
        for (iw_station_state state = IW_STATION_SILENT; state <= IW_STATION_EXCLUDED; state++) {
            fprintf(stream, "ionwatch_station_state{station=\"%s\",state=\"%s\"} %d\n", station->station,
                    iw_station_state_name(state), station->state == state);
        }
    }
    describe(stream, "station_fault", "Why a station is excluded.");
    for (const iw_station_status *station = status->stations; station < end; station++) {
        if (station->fault != IW_FAULT_NONE) {
            fprintf(stream, "ionwatch_station_fault{station=\"%s\",fault=\"%s\"} 1\n", station->station,
                    iw_fault_name(station->fault));
        }
    }
    for (size_t i = 0; i < IW_COUNT(STATION_COUNTERS); i++) {
        char name[64];
        snprintf(name, sizeof name, "station_%s_total", STATION_COUNTERS[i].name);
        describe(stream, name, STATION_COUNTERS[i].help);
        for (const iw_station_status *station = status->stations; station < end; station++) {
            uint64_t count = 0;
            memcpy(&count, (const char *)station + STATION_COUNTERS[i].offset, sizeof count);
            fprintf(stream, "ionwatch_%s{station=\"%s\"} %" PRIu64 "\n", name, station->station, count);
        }
    }
}

static void write_feed(const iw_metrics *self, FILE *stream)
{
    describe(stream, "site_satellites", "Satellites in each state at the latest epoch.");
    for (size_t i = 0; i < self->sites.count; i++) {
        const site_states *site = self->sites.entries[i].item;
        for (iw_state state = 0; state < IW_STATE_COUNT; state++) {
            fprintf(stream, "ionwatch_site_satellites{site=\"%s\",state=\"%s\"} %" PRIu64 "\n",
                    self->sites.entries[i].name, iw_state_name(state), site->satellites[state]);
        }
    }
    if (self->has_grid) {
        describe(stream, "storm", "1 while a storm detector is tripped or recovering.");
        fprintf(stream, "ionwatch_storm{detector=\"extreme\"} %d\nionwatch_storm{detector=\"moderate\"} %d\n",
                self->extreme_storm, self->moderate_storm);
    }
}

void iw_metrics_write(const iw_metrics *self, const iw_status *status, iw_time now, FILE *stream)
{
    const iw_service_status *service = &status->service;
    write_value(stream, "healthy", "1 while /health says ok.", iw_status_trouble(status) == NULL);
    write_value(stream, "epochs_total", "Epochs published.", (double)self->epochs);
    if (status->time != 0 && now != 0) {
        write_value(stream, "epoch_age_seconds", "Since the latest epoch.",
                    iw_time_to_seconds(now - status->time));
    }
    write_value(stream, "record_failing", "1 while the record cannot be written.",
                service->record == IW_RECORD_FAILING);
    write_value(stream, "reload_refused", "1 if the latest reload found a fault.", self->reload_refused);
    write_value(stream, "dropped_messages_total", "Messages refused, from anyone.",
                (double)status->dropped_messages);
    write_value(stream, "refused_agents_total", "Connections with an unknown key.",
                (double)service->refused_agents);
    write_value(stream, "refused_subscribers_total", "Connections with an unknown key.",
                (double)service->refused_subscribers);
    write_value(stream, "impostor_messages_total", "Messages under another station's key, or a revoked one.",
                (double)service->impostor_messages);
    write_value(stream, "subscriber_stalls_total", "Times that a subscriber's queue filled.",
                (double)service->subscriber_stalls);
    write_stations(stream, status);
    write_feed(self, stream);
}

void iw_metrics_clear(iw_metrics *self)
{
    iw_name_table_clear(&self->sites);
}
