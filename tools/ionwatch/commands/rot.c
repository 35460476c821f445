#include <unistd.h>

#include "command.h"
#include "csv_row.h"
#include "station_input.h"

typedef struct {
    double mask_deg;
    bool levels;
    bool started;
} listing;

static void add_geometry(iw_csv_row *row, const iw_sample *sample)
{
    if (sample->orbit != IW_ORBIT_OK) {
        iw_csv_text(row, ",,,"); /* four empty cells */
        return;
    }
    iw_csv_number(row, sample->sight.elevation_deg, 3);
    iw_csv_number(row, sample->sight.azimuth_deg, 3);
    iw_csv_number(row, iw_point_lat_deg(sample->sight.pierce), 4);
    iw_csv_number(row, iw_point_lon_deg(sample->sight.pierce), 4);
}

/* `row` holds the time and the station. */
static void print_row(const listing *self, iw_csv_row *row, const iw_sample *sample)
{
    static const char *const FLAGS[] = {
        [IW_RATE_START] = "start", [IW_RATE_GAP] = "gap", [IW_RATE_SLIP] = "slip", [IW_RATE_OK] = "ok"};
    char sat[IW_SAT_TEXT_SIZE];
    iw_csv_text(row, iw_sat_format(sample->sat, sat));
    iw_csv_text(row, sample->signals);
    add_geometry(row, sample);
    iw_csv_number(row, sample->rate_mm_s, 4);
    iw_csv_text(row, FLAGS[sample->flag]);
    if (self->levels) {
        iw_csv_text(row, sample->codes);
        iw_csv_number(row, sample->level_m, 4);
        iw_csv_number(row, sample->level_sigma_m, 4);
    }
    iw_csv_write(row, stdout);
}

static void print_report(void *context, const iw_report *report)
{
    listing *self = context;
    char time[IW_TIME_TEXT_SIZE];
    iw_csv_row row = {0};
    iw_csv_text(&row, iw_time_format(report->time, time));
    iw_csv_text(&row, report->station);
    size_t shared_length = row.length;
    for (size_t i = 0; i < report->sample_count; i++) {
        const iw_sample *sample = &report->samples[i];
        if (sample->flag == IW_RATE_UNTRACKED) {
            continue;
        }
        if (!self->started) {
            printf("time_gps,station,sat,signals,elevation_deg,azimuth_deg,ipp_lat_deg,ipp_lon_deg,rate_mm_s,"
                   "flag%s\n",
                   self->levels ? ",codes,level_m,level_sigma_m" : "");
            self->started = true;
        }
        if (isnan(self->mask_deg) ||
            (sample->orbit == IW_ORBIT_OK && sample->sight.elevation_deg >= self->mask_deg)) {
            row.length = shared_length;
            print_row(self, &row, sample);
        }
    }
}

static int run(int argc, char **argv)
{
    listing self = {.mask_deg = NAN};
    iw_station_input input = {.reports = {.by_station = true, .task = "reading"}};
    const iw_option options[] = {
        {"mask", "DEG", "leave out satellites below this elevation; needs orbits", .number = &self.mask_deg,
         .minimum = 0, .maximum = 90},
        {"levels", NULL, "add the delay levelled to code, biases included, and its sigma",
         .flag = &self.levels},
        iw_interval_option(&input.reports.dataset.interval_s),
        {0},
    };
    const iw_usage usage = iw_station_input_usage(
        &input, options, "ionwatch rot PATH...",
        "Prints the rate of slant ionospheric delay, in mm/s at L1, as CSV: a row for each station,\n"
        "epoch and satellite with dual-frequency phase. PATH is any mix of observation files, orbit\n"
        "files and folders. Without orbits the geometry columns are empty.");
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    input.reports.needs_geometry = !isnan(self.mask_deg);
    input.reports.skips_levels = !self.levels;
    if (!isatty(STDOUT_FILENO)) {
        static char buffer[65536];
        setvbuf(stdout, buffer, _IOFBF, sizeof buffer);
    }
    iw_error error;
    return iw_station_input_read(&input, paths, print_report, &self, &error) ? IW_EXIT_OK
                                                                             : iw_exit_failure(&error);
}

const iw_command iw_command_rot = {"rot", "the rate of ionospheric delay for each satellite, as CSV", run};
