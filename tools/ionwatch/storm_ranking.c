#include "storm_ranking.h"

#include "base/log.h"
#include "engine/json.h"
#include "report_epochs.h"

static const char *severity(const iw_storm *storm)
{
    return storm->tripped_extreme ? "extreme" : storm->tripped_moderate ? "moderate" : "weak";
}

static void print_json(size_t rank, const iw_storm *storm)
{
    iw_json json = iw_json_start_line(stdout, "storm");
    iw_json_count(&json, "rank", rank);
    iw_json_time(&json, "start_gps", storm->start);
    iw_json_time(&json, "end_gps", storm->end);
    iw_json_number(&json, "idi_s", storm->idi_s, 1);
    iw_json_number(&json, "peak_ipm", storm->peak_ipm, 2);
    iw_json_time(&json, "peak_gps", storm->peak_time);
    iw_json_text(&json, "severity", severity(storm));
    iw_json_end_line(&json);
}

static void print_csv(size_t rank, const iw_storm *storm)
{
    char times[3][IW_TIME_TEXT_SIZE];
    printf("%zu,%s,%s,%.1f,%.2f,%s,%s\n", rank, iw_time_format(storm->start, times[0]),
           iw_time_format(storm->end, times[1]), storm->idi_s, storm->peak_ipm,
           iw_time_format(storm->peak_time, times[2]), severity(storm));
}

bool iw_storm_ranking_print(iw_storm_list *storms, bool json, const char *path, iw_error *error)
{
    if (storms->measured_count == 0) {
        return iw_fail_at(
            error, path, 0,
            "no grid point ever had enough calibrated delays for a fit, so storms cannot be ranked");
    }
    iw_storm_list_rank(storms);
    if (!json) {
        puts("rank,start_gps,end_gps,idi_s,peak_ipm,peak_gps,severity");
    }
    for (size_t i = 0; i < storms->count; i++) {
        (json ? print_json : print_csv)(i + 1, &storms->items[i]);
    }
    if (storms->count == 0) {
        iw_log(IW_LOG_NOTE, "no storm: the IPM stayed at or below %g in %zu updates", storms->threshold,
               storms->measured_count);
    }
    return true;
}

typedef struct {
    iw_sbas *sbas;
    iw_storm_list storms;
} ranking;

static void take_epoch(void *context, const iw_aligned_epoch *epoch)
{
    ranking *self = context;
    const iw_grid_update *update =
        iw_sbas_process(self->sbas, epoch->time, epoch->reports, epoch->report_count);
    if (update != NULL) {
        iw_storm_list_add(&self->storms, update);
    }
}

bool iw_storm_ranking_run(const iw_station_input *input, iw_operands paths, iw_sbas_settings *settings,
                          bool json, iw_error *error)
{
    bool done = iw_sbas_settings_load(settings, error);
    if (done) {
        ranking self = {iw_sbas_new(settings), {.threshold = settings->preset.irregularity.threshold}};
        done = iw_report_epochs_read(input, paths, take_epoch, &self, error) &&
               iw_storm_ranking_print(&self.storms, json, paths.values[0], error);
        iw_storm_list_clear(&self.storms);
        iw_sbas_destroy(self.sbas);
    }
    iw_sbas_settings_clear(settings);
    return done;
}
