#include <stdlib.h>

#include "analysis/analysis.h"
#include "base/output_file.h"
#include "command.h"
#include "gbas/site_availability.h"
#include "pages/text.h"
#include "report/document.h"
#include "report/events.h"
#include "report/run.h"
#include "report/timeline.h"
#include "report/truth.h"

typedef struct {
    iw_engine_settings settings;
    iw_gbas_options station;
    iw_assets assets;
    FILE *data;
    iw_events *events;
    iw_timeline timeline;
    iw_site_availability availability;
} reporter;

static void on_record(void *context, const iw_feed_record *record)
{
    reporter *self = context;
    iw_events_take(self->events, record);
    iw_site_availability_take(&self->availability, record);
    if (record->kind == IW_FEED_GRADIENT) {
        iw_timeline_add(&self->timeline, record->gradient);
    }
    if (record->kind == IW_FEED_STATUS && record->status->ended) {
        iw_run_write_stations(self->data, &self->settings, record->status);
    }
}

static bool gather(reporter *self, iw_operands paths, iw_text *lines, iw_error *error)
{
    self->data = iw_text_open(lines);
    self->events = iw_events_new();
    self->availability = (iw_site_availability){.station = &self->station};
    self->settings.wants_rates = true;
    bool good = iw_truth_write_crossings(paths, self->data, error) &&
                iw_analyze(&self->settings, paths, on_record, self, error) &&
                (self->timeline.sites.count > 0 || iw_fail(error, "the files hold no epoch to report on"));
    if (good) {
        iw_run_write_settings(self->data, &self->settings, paths, &self->assets);
        iw_timeline_write(&self->timeline, self->data);
        iw_site_availability_write_json(&self->availability, self->data);
        iw_events_write(self->events, self->data);
    }
    fclose(self->data);
    iw_events_destroy(self->events);
    iw_timeline_clear(&self->timeline);
    iw_site_availability_clear(&self->availability);
    return good;
}

static bool write_report(reporter *self, iw_operands paths, const char *path, iw_error *error)
{
    iw_output_file file;
    if (!iw_assets_load(&self->assets, error) || !iw_gbas_options_load(&self->station, error) ||
        !iw_output_file_open(&file, path, error)) {
        return false;
    }
    iw_text lines = {0};
    bool good = gather(self, paths, &lines, error);
    if (good) {
        iw_document_write(file.stream, &self->assets, lines.bytes);
    } else {
        iw_output_file_discard(&file);
    }
    free(lines.bytes);
    return good && iw_output_file_commit(&file, error);
}

static int run(int argc, char **argv)
{
    reporter self = {0};
    iw_engine_settings_init(&self.settings);
    iw_gbas_options_init(&self.station);
    iw_assets_init(&self.assets);
    const char *output = NULL;
    const iw_option options[] = {{"output", "FILE", "the HTML file to write", .letter = 'o', .text = &output},
                                 {0}};
    const iw_usage usage = {
        .synopsis = "ionwatch report PATH... -o FILE [OPTION]...",
        .description =
            "Analyses a network's files, and draws the run in one HTML file that needs no network:\n"
            "states, GBAS availability, thresholds, rates, and each measured front.",
        .tables = {options, self.settings.options, self.station.options, self.assets.options},
        .operand_name = "PATH",
        .operands_min = 1};
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &paths, &status)) {
        iw_error error;
        if (output == NULL) {
            status = iw_exit_usage(&usage, "-o FILE is missing");
        } else if (!write_report(&self, paths, output, &error)) {
            status = iw_exit_failure(&error);
        }
    }
    iw_assets_clear(&self.assets);
    iw_engine_settings_clear(&self.settings);
    return status;
}

const iw_command iw_command_report = {"report", "a run's figures, events and availability as one HTML file",
                                      run};
