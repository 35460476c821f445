#include "base/log.h"
#include "base/output_file.h"
#include "command.h"
#include "csv_row.h"
#include "engine/grid_text.h"
#include "sbas/grid_files.h"
#include "sbas/ipp_file.h"
#include "storm_ranking.h"

typedef struct {
    iw_sbas_settings settings;
    iw_grid_file_settings files;
    bool json, rank_storms;
    const char *path, *fits_path;
    iw_output_file fits;
    iw_storm_list storms;
} job;

static void write_fits(FILE *stream, const iw_grid *grid, const iw_grid_update *update)
{
    char time[IW_TIME_TEXT_SIZE];
    iw_time_format(update->time, time);
    for (size_t i = 0; i < update->count; i++) {
        const iw_fit *fit = iw_grid_fit(grid, i);
        if (fit->status == IW_FIT_OK) {
            iw_csv_row row = {0};
            iw_csv_text(&row, time);
            iw_csv_number(&row, update->points[i].lat_deg, 4);
            iw_csv_number(&row, update->points[i].lon_deg, 4);
            iw_csv_number(&row, (double)fit->terms, 0);
            for (iw_metric metric = 0; metric < IW_METRIC_COUNT; metric++) {
                iw_csv_number(&row, iw_fit_metric(fit, metric), 6);
            }
            iw_csv_write(&row, stream);
        }
    }
}

static bool can_fit(const job *self, const iw_ipp_epoch *epoch, iw_error *error)
{
    bool can = true;
    for (size_t i = 0; can && i < epoch->count; i++) {
        can = iw_preset_can_fit(&self->settings.preset, &epoch->ipps[i], self->path, error);
    }
    return can;
}

static bool process_table(job *self, iw_ipp_reader *reader, iw_grid_files *files, iw_error *error)
{
    if (self->fits_path != NULL) {
        if (!iw_output_file_open(&self->fits, self->fits_path, error)) {
            return false;
        }
        fputs("time_gps,lat_deg,lon_deg,terms,rcm,rbn,cnm,frm_km,dcm_km\n", self->fits.stream);
        self->settings.preset.fit.counts_bins = true;
    }
    iw_grid *grid = iw_sbas_settings_make_grid(&self->settings);
    iw_ipp_epoch epoch;
    iw_read_status status = IW_READ_OK;
    while ((status = iw_ipp_reader_next(reader, &epoch, error)) == IW_READ_OK &&
           can_fit(self, &epoch, error)) {
        const iw_grid_update *update = iw_grid_process(grid, &epoch);
        iw_grid_files_add(files, update);
        iw_storm_list_add(&self->storms, update);
        if (self->fits_path != NULL) {
            write_fits(self->fits.stream, grid, update);
        }
        if (!self->rank_storms) {
            (self->json ? iw_grid_write_json : iw_grid_write_words)(stdout, update);
        }
    }
    iw_grid_destroy(grid);
    if (self->fits_path != NULL && status != IW_READ_END) {
        iw_output_file_discard(&self->fits);
    }
    return status == IW_READ_END && (self->fits_path == NULL || iw_output_file_commit(&self->fits, error));
}

static bool make_grid(job *self, const char *path, iw_error *error)
{
    self->path = path;
    self->storms.threshold = self->settings.preset.irregularity.threshold;
    iw_ipp_reader *reader = iw_ipp_reader_new(path, error);
    iw_grid_files *files = reader != NULL ? iw_grid_files_open(&self->files, error) : NULL;
    bool done = iw_grid_files_close(files, files != NULL && process_table(self, reader, files, error), error);
    iw_ipp_reader_destroy(reader);
    if (done && self->rank_storms) {
        return iw_storm_ranking_print(&self->storms, self->json, path, error);
    }
    if (done && self->storms.measured_count == 0) {
        iw_log(IW_LOG_WARNING,
               "%s: no point of %s ever had a fit; one needs %ld usable delays within %g km, not in a line",
               path, self->settings.igps_path, self->settings.preset.fit.points_min,
               self->settings.preset.fit.radius_max_km);
    }
    return done;
}

static int run(int argc, char **argv)
{
    job self = {0};
    iw_grid_file_settings_init(&self.files);
    const iw_option options[] = {
        IW_GRID_OPTIONS(&self.settings),
        {"json", NULL, "one JSON object a line, with every grid point", .flag = &self.json},
        {"storms", NULL, "list the storms, ranked by IDI, in place of the updates",
         .flag = &self.rank_storms},
        {"geometry", "FILE", "write each fit's geometry metrics as CSV", .text = &self.fits_path},
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch grid IPPS.csv --igps IGPS.csv",
        .description =
            "Prints the SBAS grid and the storm detectors' state for each time in a table of pierce-point\n"
            "delays, such as 'ionwatch tec' writes. The table's columns are\n"
            "time_gps,station,sat,ipp_lat_deg,ipp_lon_deg,vertical_delay_m,sigma_m.",
        .tables = {options, self.files.options},
        .operand_name = "IPPS.csv",
        .operands_min = 1,
        .operands_max = 1,
    };
    iw_operands paths;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    if (self.settings.igps_path == NULL) {
        return iw_exit_usage(&usage, "--igps is missing");
    }
    iw_error error;
    bool done = iw_sbas_settings_load(&self.settings, &error) && make_grid(&self, paths.values[0], &error);
    iw_storm_list_clear(&self.storms);
    iw_sbas_settings_clear(&self.settings);
    return done ? IW_EXIT_OK : iw_exit_failure(&error);
}

const iw_command iw_command_grid = {"grid", "the SBAS grid and storm state from pierce-point delays", run};
