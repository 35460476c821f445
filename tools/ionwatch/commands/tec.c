#include "base/log.h"
#include "command.h"
#include "ipp_row.h"
#include "report_epochs.h"
#include "sbas/service.h"

typedef struct {
    const char *systems;
    double mask_deg;
    long interval_s;
    iw_calibrator *calibrator;
    bool started, used_published;
    iw_time printed_at;
} listing;

static void print_row(const char *time, const iw_ipp *ipp)
{
    iw_csv_row row = {0};
    iw_ipp_row_start(&row, time, ipp);
    iw_csv_number(&row, ipp->vertical_delay_m * iw_obliquity(ipp->elevation_deg), 4);
    iw_csv_number(&row, ipp->receiver_sigma_m, 4);
    iw_csv_number(&row, ipp->satellite_sigma_m, 4);
    iw_csv_number(&row, ipp->network_sigma_m, 4);
    iw_ipp_row_end(&row, ipp, stdout);
}

static void take_epoch(void *context, const iw_aligned_epoch *epoch)
{
    listing *self = context;
    iw_ipp_epoch delays =
        iw_calibrator_process(self->calibrator, epoch->time, epoch->reports, epoch->report_count);
    self->used_published |= iw_calibrator_published_count(self->calibrator) > 0;
    iw_time interval = self->interval_s * IW_SECOND;
    if (interval > 0 && epoch->time / interval == self->printed_at / interval) {
        return;
    }
    self->printed_at = epoch->time;
    char time[IW_TIME_TEXT_SIZE];
    iw_time_format(epoch->time, time);
    for (size_t i = 0; i < delays.count; i++) {
        if (delays.ipps[i].elevation_deg < self->mask_deg) {
            continue;
        }
        if (!self->started) {
            puts(
                IW_IPP_ROW_HEADER
                ",slant_delay_m,receiver_sigma_m,satellite_sigma_m,network_sigma_m" IW_IPP_ROW_ORIGIN_HEADER);
            self->started = true;
        }
        print_row(time, &delays.ipps[i]);
    }
}

static bool list(listing *self, const iw_station_input *input, iw_operands paths,
                 const iw_sbas_settings *settings, iw_error *error)
{
    self->calibrator = iw_calibrator_new(self->systems, &settings->biases);
    bool read = iw_report_epochs_read(input, paths, take_epoch, self, error);
    iw_calibrator_destroy(self->calibrator);
    if (read && !self->started) {
        return iw_fail_at(error, paths.values[0], 0,
                          "no satellite of the systems %s has code and phase on two frequencies, and an "
                          "orbit above %g degrees",
                          self->systems, self->mask_deg);
    }
    if (read && settings->biases.count > 0 && !self->used_published) {
        iw_log(IW_LOG_WARNING,
               "%s: no bias is for these signals within a week of the data, so all were estimated",
               settings->bias_paths[0]);
    }
    return read;
}

static int run(int argc, char **argv)
{
    listing self = {.systems = "GECJ", .mask_deg = 5};
    iw_sbas_settings settings = {0};
    iw_station_input input = {.reports = {.task = "calibrating"}};
    const iw_option options[] = {
        IW_BIAS_OPTION(&settings),
        {"systems", "LETTERS", "constellations to use, from " IW_SYSTEM_LETTERS " (default GECJ)",
         .text = &self.systems},
        {"mask", "DEG", "lowest elevation (default 5)", .number = &self.mask_deg, .minimum = 0,
         .maximum = 90},
        {"interval", "SECONDS", "print one epoch in each such span (default: all)",
         .integer = &self.interval_s, .minimum = 1, .maximum = 86400},
        {0},
    };
    const iw_usage usage = iw_station_input_usage(
        &input, options, "ionwatch tec PATH...",
        "Prints calibrated ionospheric delays in metres at L1 (1 m is 6.16 TECU), as CSV for 'ionwatch "
        "grid'.\n"
        "Code biases are estimated as the data go by, so sigma_m starts large and shrinks over hours.\n"
        "PATH is any mix of observation files, orbit files and folders.");
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    if (!iw_systems_are_valid(self.systems)) {
        return iw_exit_usage(&usage, "--systems takes letters from " IW_SYSTEM_LETTERS);
    }
    iw_error error;
    bool done = iw_sbas_settings_load(&settings, &error) && list(&self, &input, paths, &settings, &error);
    iw_sbas_settings_clear(&settings);
    return done ? IW_EXIT_OK : iw_exit_failure(&error);
}

const iw_command iw_command_tec = {"tec", "calibrated ionospheric delays of a network, as CSV", run};
