#include "engine/summary.h"

#include <inttypes.h>

#include "base/memory.h"
#include "engine/front_list.h"
#include "engine/name_table.h"
#include "engine/sbas_tally.h"

typedef struct {
    uint64_t epochs, satellite_epochs;
    uint64_t states[IW_STATE_COUNT];
    uint64_t under_model, withdrawn;
    double bound_sum_mm_km, model_sum_mm_km;
} site_tally;

struct iw_summary {
    iw_time first_time, last_time;
    iw_name_table sites;    /* of site_tally */
    iw_name_table stations; /* of iw_station_status, without its list */
    uint64_t satellite_epochs;
    uint64_t warnings[IW_REASON_COUNT];
    uint64_t limits[IW_LIMIT_CAUSE_COUNT];
    bool uncovered[IW_ORBIT_OK][IW_SAT_COUNT];
    iw_front_list fronts;
    iw_sbas_tally sbas;
};

iw_summary *iw_summary_new(void)
{
    return iw_allocate(1, sizeof(iw_summary));
}

void iw_summary_destroy(iw_summary *self)
{
    if (self != NULL) {
        iw_name_table_clear(&self->sites);
        iw_name_table_clear(&self->stations);
        iw_front_list_clear(&self->fronts);
        free(self);
    }
}

static void add_gradient(iw_summary *self, const iw_verdict *verdict)
{
    self->first_time = self->first_time != 0 ? self->first_time : verdict->time;
    self->last_time = verdict->time;
    site_tally *site = iw_name_table_get(&self->sites, verdict->site.name, sizeof *site);
    site->epochs++;
    site->satellite_epochs += verdict->satellite_count;
    self->satellite_epochs += verdict->satellite_count;
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *satellite = &verdict->satellites[i];
        site->states[satellite->state]++;
        site->bound_sum_mm_km += satellite->slope_bound_mm_km;
        site->model_sum_mm_km += satellite->model_slope_mm_km;
        site->under_model += satellite->slope_bound_mm_km < satellite->model_slope_mm_km;
        site->withdrawn += satellite->withdraw;
        self->limits[satellite->limit.cause]++;
        self->warnings[satellite->reason] += satellite->state == IW_STATE_WARNING;
        iw_front_list_add(&self->fronts, verdict->time, satellite);
    }
}

static void add_status(iw_summary *self, const iw_status *status)
{
    for (size_t i = 0; i < status->station_count; i++) {
        const iw_station_status *station = &status->stations[i];
        iw_station_status *kept = iw_name_table_get(&self->stations, station->station, sizeof *kept);
        *kept = *station;
        kept->uncovered = NULL;
        for (size_t k = 0; k < station->uncovered_count; k++) {
            self->uncovered[station->uncovered[k].cause][station->uncovered[k].sat] = true;
        }
    }
}

void iw_summary_add(iw_summary *self, const iw_feed_record *record)
{
    switch (record->kind) {
    case IW_FEED_GRADIENT:
        add_gradient(self, record->gradient);
        break;
    case IW_FEED_SBAS:
        iw_sbas_tally_add_grid(&self->sbas, record->sbas);
        break;
    case IW_FEED_INDICES:
        iw_sbas_tally_add_indices(&self->sbas, record->indices);
        break;
    case IW_FEED_RATES:
        break;
    case IW_FEED_STATUS:
        add_status(self, record->status);
        break;
    }
}

static void print_stations(const iw_summary *self, FILE *stream)
{
    bool any_default = false;
    fputs("\nStation    Epochs  Interval  Usable rates  Thresholds  At the end\n", stream);
    for (size_t i = 0; i < self->stations.count; i++) {
        const iw_station_status *station = self->stations.entries[i].item;
        any_default = any_default || (!station->calibrated && station->usable_rates > 0);
        fprintf(stream, "%-7s %9" PRIu64 " %7.4g s %13" PRIu64 "  %-10s  %s\n", station->station,
                station->reports, station->interval_s, station->usable_rates,
                station->calibrated ? "calibrated" : "default", iw_station_state_name(station->state));
    }
    for (size_t i = 0; i < self->stations.count; i++) {
        const iw_station_status *station = self->stations.entries[i].item;
        if (station->withheld_reports > 0) {
            fprintf(stream, "%s: %" PRIu64 " more epochs were withheld as suspect%s%s.\n", station->station,
                    station->withheld_reports, station->fault != IW_FAULT_NONE ? "; " : "",
                    iw_fault_words(station->fault));
        }
    }
    if (any_default) {
        fputs("Default thresholds are cautious: 'ionwatch calibrate thresholds' derives a station's own.\n",
              stream);
    }
}

static void print_uncovered(const iw_summary *self, FILE *stream, iw_orbit_status cause)
{
    bool started = false;
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        char name[IW_SAT_TEXT_SIZE];
        if (self->uncovered[cause][sat]) {
            if (!started) {
                fprintf(stream, "Not covered at times (%s):", iw_uncovered_cause_name(cause));
            }
            started = true;
            fprintf(stream, " %s", iw_sat_format((iw_sat)sat, name));
        }
    }
    fputs(started ? "\n" : "", stream);
}

static double percent(uint64_t part, uint64_t whole)
{
    return 100.0 * (double)part / (double)whole;
}

static void print_sites(const iw_summary *self, FILE *stream)
{
    fputs("\nSite           Epochs     MDG  ESTIMATE  WARNING  Withdrawn  Under model   Mean bound  Threat "
          "model\n",
          stream);
    for (size_t i = 0; i < self->sites.count; i++) {
        const site_tally *site = self->sites.entries[i].item;
        uint64_t all = site->satellite_epochs;
        fprintf(stream, "%-12s %8" PRIu64, self->sites.entries[i].name, site->epochs);
        if (all == 0) {
            fputs("  no satellite is covered, so the threat model's maximum holds for all\n", stream);
            continue;
        }
        fprintf(stream, " %6.1f%% %8.1f%% %7.1f%% %9.1f%% %11.1f%% %6.0f mm/km %7.0f mm/km\n",
                percent(site->states[IW_STATE_MDG], all), percent(site->states[IW_STATE_ESTIMATE], all),
                percent(site->states[IW_STATE_WARNING], all), percent(site->withdrawn, all),
                percent(site->under_model, all), ceil(site->bound_sum_mm_km / (double)all),
                ceil(site->model_sum_mm_km / (double)all));
    }
    fputs("Shares are of satellite-epochs. MDG: the bound is the steepest front that could go unseen.\n"
          "Only a bound that is under the threat model's slope, at its elevation and hour, gains anything.\n",
          stream);
}

static void print_limits(const iw_summary *self, FILE *stream)
{
    const char *heading = "\nWhy the bounds were no lower\n";
    for (iw_limit_cause cause = 0; cause < IW_LIMIT_CAUSE_COUNT; cause++) {
        if (self->limits[cause] > 0) {
            fprintf(stream, "%s%6.2f%%  %s: %s\n", heading,
                    percent(self->limits[cause], self->satellite_epochs), iw_limit_cause_name(cause),
                    iw_limit_cause_words(cause));
            heading = "";
        }
    }
}

static void print_warnings(const iw_summary *self, FILE *stream)
{
    const char *heading = "\nWhy it warned\n";
    for (iw_reason reason = 0; reason < IW_REASON_COUNT; reason++) {
        if (self->warnings[reason] > 0) {
            fprintf(stream, "%s%6.2f%%  %s: %s\n", heading,
                    percent(self->warnings[reason], self->satellite_epochs), iw_reason_name(reason),
                    iw_reason_words(reason));
            heading = "";
        }
    }
}

void iw_summary_print(const iw_summary *self, FILE *stream)
{
    if (self->first_time == 0) {
        return;
    }
    char first[IW_TIME_TEXT_SIZE];
    char last[IW_TIME_TEXT_SIZE];
    fprintf(stream, "From %s to %s, GPS time\n", iw_time_format(self->first_time, first),
            iw_time_format(self->last_time, last));
    print_stations(self, stream);
    for (iw_orbit_status cause = 0; cause < IW_ORBIT_OK; cause++) {
        print_uncovered(self, stream, cause);
    }
    print_sites(self, stream);
    print_limits(self, stream);
    print_warnings(self, stream);
    iw_front_list_print(&self->fronts, stream);
    iw_sbas_tally_print(&self->sbas, stream);
}
