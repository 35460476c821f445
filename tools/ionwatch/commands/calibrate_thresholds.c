#include <stdio.h>

#include "base/log.h"
#include "command.h"
#include "station/calibration.h"
#include "station/threshold_table.h"
#include "station_input.h"

#define REPRESENTATIVE_HOURS 12.0

static void take_report(void *calibration, const iw_report *report)
{
    iw_calibration_add(calibration, report);
}

static double limit_at(const iw_station_thresholds *station, double elevation_deg)
{
    return iw_threshold_at(station, elevation_deg, station->interval_s).limit_mm_s;
}

static void print_station(const iw_station_thresholds *station)
{
    printf("%-7s %8g %7.1f %11.1f %5zu %7zu %8zu %9.1f %6.1f %6.1f\n", station->station, station->interval_s,
           station->quiet_hours, station->disturbed_hours, iw_count_bins(station, IW_BIN_OWN),
           iw_count_bins(station, IW_BIN_POOLED), iw_count_bins(station, IW_BIN_DEFAULT),
           limit_at(station, 10.0), limit_at(station, 30.0), limit_at(station, 60.0));
}

static void print_summary(const iw_thresholds *thresholds, const char *path)
{
    size_t thin_count = 0;
    puts("                 ------ hours ------ --- elevation bins --- --- limit, mm/s, at ---\n"
         "station interval   quiet   disturbed   own  pooled  default    10 deg 30 deg 60 deg");
    for (size_t i = 0; i < thresholds->count; i++) {
        print_station(&thresholds->stations[i]);
        thin_count += IW_ELEVATION_BINS - iw_count_bins(&thresholds->stations[i], IW_BIN_OWN);
    }
    if (thin_count > 0) {
        puts("\nA thin bin is pooled with its neighbours, or keeps the default. More quiet days would fill "
             "them.");
    }
    if (thresholds->quiet_sky.gradient_mm_km > 0.0) {
        printf("The quiet sky has a gradient of %.1f mm/km and a roughness of %.3f m, from %llu differences "
               "of levels.\n",
               thresholds->quiet_sky.gradient_mm_km, thresholds->quiet_sky.roughness_m,
               (unsigned long long)thresholds->quiet_sky_samples);
    } else {
        puts("The quiet sky keeps its default: learning it takes some hours from two stations 40 to 300 km "
             "apart.");
    }
    printf("Wrote %s\n", path);
    for (size_t i = 0; i < thresholds->count; i++) {
        const iw_station_thresholds *station = &thresholds->stations[i];
        if (iw_count_bins(station, IW_BIN_DEFAULT) == IW_ELEVATION_BINS) {
            iw_log(IW_LOG_WARNING, "%s stays uncalibrated at %g s: %.1f quiet hours are too few",
                   station->station, station->interval_s, station->quiet_hours);
        } else if (station->quiet_hours < REPRESENTATIVE_HOURS) {
            iw_log(IW_LOG_WARNING,
                   "%s has only %.1f quiet hours: expect more false alerts at other times of day",
                   station->station, station->quiet_hours);
        }
    }
}

static bool calibrate(const iw_station_input *input, iw_operands paths, iw_calibration_settings settings,
                      const char *output, iw_error *error)
{
    iw_calibration *calibration = iw_calibration_new(settings);
    bool read = iw_station_input_read(input, paths, take_report, calibration, error);
    iw_thresholds *thresholds = read ? iw_calibration_finish(calibration, error) : NULL;
    iw_calibration_destroy(calibration);
    bool saved = thresholds != NULL && iw_thresholds_save(thresholds, output, error);
    if (saved) {
        print_summary(thresholds, output);
    }
    iw_thresholds_destroy(thresholds);
    return saved;
}

static int run(int argc, char **argv)
{
    const char *output = NULL;
    iw_calibration_settings settings = IW_CALIBRATION_DEFAULTS;
    iw_station_input input = {.reports = {.by_station = true, .needs_geometry = true, .task = "calibrating"}};
    const iw_option options[] = {
        {"output", "FILE", "where to write the thresholds", 'o', .text = &output},
        {"false-alert", "P", "probability that a quiet rate is a detection (default 1e-4)",
         .number = &settings.false_alert_probability, .minimum = 1e-9, .maximum = 0.01},
        {"aatr-limit", "TECU_MIN", "leave out hours with a higher AATR (default 0.25)",
         .number = &settings.aatr_limit_tecu_min, .minimum = 0.01, .maximum = 10},
        iw_interval_option(&input.reports.dataset.interval_s),
        {0},
    };
    const iw_usage usage = iw_station_input_usage(
        &input, options, "ionwatch calibrate thresholds PATH... -o FILE",
        "Derives detection thresholds for each station and elevation bin from the quiet hours of the\n"
        "data. Give observations and orbits of a day or more, at the interval that the stations will "
        "use.");
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    if (output == NULL) {
        return iw_exit_usage(&usage, "-o FILE is missing");
    }
    iw_error error;
    return calibrate(&input, paths, settings, output, &error) ? IW_EXIT_OK : iw_exit_failure(&error);
}

const iw_command iw_command_calibrate_thresholds = {"calibrate thresholds",
                                                    "detection thresholds from quiet data", run};
