#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/output_file.h"
#include "command.h"
#include "gradient/profile.h"
#include "sbas/availability_report.h"
#include "sbas/document.h"
#include "sbas/result_files.h"
#include "simulate/request.h"

typedef struct {
    iw_sbas_availability study;
    iw_checkpoint checkpoint;
    const char *profile, *scenario, *levels_path;
    double undersampled_sigma_m;
    bool json;
    iw_result_file files[3];
    json_t *command;
} job;

static bool parse_scenario(void *context, const char *text, iw_error *error)
{
    job *self = context;
    self->scenario = text;
    self->study.has_ionosphere = strcmp(text, "none") != 0;
    for (iw_scenario scenario = IW_SCENARIO_CONTINENTAL_QUIET; scenario <= IW_SCENARIO_EXTREME_STORM;
         scenario++) {
        if (strcmp(text, iw_scenario_name(scenario)) == 0) {
            self->study.weather = (iw_weather)(scenario - IW_SCENARIO_CONTINENTAL_QUIET);
            return true;
        }
    }
    return !self->study.has_ionosphere ||
           iw_fail(error, "'%s' is not none, continental-quiet, night-blobs, moderate-storm or extreme-storm",
                   text);
}

static bool parse_geo(void *context, const char *text, iw_error *error)
{
    iw_sbas_availability *study = context;
    if (study->geo_count == IW_GEOS_MAX) {
        return iw_fail(error, "takes at most %d satellites", IW_GEOS_MAX);
    }
    return iw_number_parse_within(text, (iw_number_range){-360, 360, false},
                                  &study->geo_lons_deg[study->geo_count++], error);
}

static bool add_places(iw_places *to, const iw_places *from, iw_error *error)
{
    bool added = true;
    for (size_t i = 0; added && i < from->count; i++) {
        added = iw_places_add(to, from->items[i].name, from->items[i].position, error);
    }
    return added;
}

static bool load_network(job *self, iw_error *error)
{
    iw_sbas_availability *study = &self->study;
    if (self->profile == NULL) {
        return true;
    }
    iw_profile *profile = iw_profile_load(self->profile, error);
    bool loaded = profile != NULL && add_places(&study->stations, &profile->stations, error) &&
                  (study->sites.count > 0 || add_places(&study->sites, &profile->sites, error)) &&
                  (study->stations.count > 0 || iw_fail_at(error, self->profile, 0, "lists no station"));
    if (profile != NULL) {
        iw_profile_destroy(profile);
    }
    return loaded;
}

static bool simulate(job *self, iw_error *error)
{
    iw_output_file levels = {0};
    if (self->levels_path == NULL) {
        return iw_sbas_availability_run(&self->study, &self->checkpoint, error);
    }
    if (!iw_output_file_open(&levels, self->levels_path, error)) {
        return false;
    }
    self->study.levels = levels.stream;
    if (!iw_sbas_availability_run(&self->study, &self->checkpoint, error)) {
        iw_output_file_discard(&levels);
        return false;
    }
    return iw_output_file_commit(&levels, error);
}

static bool study_availability(job *self, iw_error *error)
{
    iw_sbas_settings *sbas = &self->study.sbas;
    const char *inputs[] = {sbas->igps_path,
                            sbas->preset_name,
                            sbas->threat_path,
                            self->profile,
                            self->study.area.outline_path,
                            self->checkpoint.path,
                            self->levels_path};
    if (!iw_sbas_settings_load(sbas, error) || !load_network(self, error) ||
        !iw_service_area_lay_out(&self->study.area, &self->study.stations, error) ||
        !iw_result_files_check(self->files, (iw_operands){0}, inputs, IW_COUNT(inputs), error)) {
        return false;
    }
    if (!isnan(self->undersampled_sigma_m)) {
        sbas->preset.undersampled_sigma_m = self->undersampled_sigma_m;
    }
    if (!simulate(self, error)) {
        return false;
    }
    iw_availability_report report = {&self->study, iw_availability_report_json(&self->study)};
    json_t *notes = json_array();
    if (sbas->threat == NULL && isnan(self->undersampled_sigma_m)) {
        iw_note(notes,
                "without --threat-model every GIVE holds a cautious %g m, so availability is understated",
                sbas->preset.undersampled_sigma_m);
    }
    json_object_update_new(report.json, json_pack("{ss so sO}", "scenario", self->scenario, "notes", notes,
                                                  "command", self->command));
    bool done = iw_result_files_write(self->files, &report, error);
    if (done && self->json) {
        iw_print_json(stdout, report.json);
    } else if (done) {
        iw_availability_report_write_text(stdout, &report);
    }
    json_decref(report.json);
    return done;
}

static const char *find_conflict(const job *self)
{
    if (self->profile == NULL && self->study.stations.count == 0) {
        return "name a network with --profile or --station";
    }
    if (self->levels_path != NULL && self->checkpoint.path != NULL) {
        return "--levels cannot be resumed, and takes no --checkpoint";
    }
    return self->study.sbas.threat_path != NULL && !isnan(self->undersampled_sigma_m)
               ? "give --threat-model or --undersampled-sigma, not both"
               : NULL;
}

static int parse_and_run(job *self, int argc, char **argv, bool *done)
{
    iw_sbas_availability *study = &self->study;
    const iw_option options[] = {
        {"profile", "NAME|FILE", "the network: north-america, korea, japan, or your own",
         .text = &self->profile},
        {"station", "NAME=LAT,LON,HEIGHT", "one more station; repeat it", .parse = iw_places_add_text,
         .context = &study->stations},
        IW_GRID_OPTIONS(&study->sbas),
        {"undersampled-sigma", "M", "a constant in place of a threat model",
         .number = &self->undersampled_sigma_m, .maximum = 13},
        {"area", "S,W,N,E", "the users' box, in degrees (default: around the stations)",
         .parse = iw_service_area_parse_box, .context = &study->area},
        {"outline", "FILE", "count only users inside this polygon, as CSV: lat_deg,lon_deg",
         .text = &study->area.outline_path},
        {"step", "DEG", "between users (default: 0.5 to 2, by the area's size)",
         .number = &study->area.step_deg, .minimum = 0.01, .maximum = 90},
        {"site", "NAME=LAT,LON,HEIGHT", "an airport to report on; repeat it", .parse = iw_places_add_text,
         .context = &study->sites},
        {"scenario", "NAME", "as for 'simulate' (default continental-quiet), or none for geometry alone",
         .parse = parse_scenario, .context = self},
        {"seed", "N", "of that ionosphere (default 1)", .integer = &study->seed, .maximum = 4294967295.0},
        {"hours", "H", "length of the run (default 24)", .number = &study->hours, .minimum = 0.01,
         .maximum = 8784},
        {"interval", "SECONDS", "between epochs (default 300)", .integer = &study->interval_s, .minimum = 1,
         .maximum = 1800},
        {"gps", "N", "satellites (default 31)", .integer = &study->gps_count, .minimum = 4,
         .maximum = IW_CONSTELLATION_GPS_MAX},
        {"udre", "M", "of a GPS satellite (default 3)", .number = &study->udre_m, .minimum = 0.75,
         .maximum = 150},
        {"udre-stations", "N", "that must see a satellite for it to be monitored (default 2)",
         .integer = &study->udre_stations_min, .minimum = 1, .maximum = 100},
        {"geo", "LON", "a ranging geostationary satellite; repeat it", .parse = parse_geo, .context = study},
        {"geo-udre", "M", "its UDRE (default 15)", .number = &study->geo_udre_m, .minimum = 0.75,
         .maximum = 150},
        {"lpv-200-val", "M", "LPV-200's vertical alert limit (default 35)",
         .number = &study->operations[IW_LPV_200].val_m, .minimum = 1, .maximum = 100},
        {"json", NULL, "print the result as one line of JSON", .flag = &self->json},
        {"csv", "FILE", "a row for each place", .text = &self->files[0].path},
        {"html", "FILE", "a report with maps", .text = &self->files[1].path},
        {"levels", "FILE", "each epoch's GIVEs, and each site's protection levels, as JSON lines",
         .text = &self->levels_path},
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch availability sbas --profile NAME|FILE",
        .description = "Simulates a day of an SBAS with this network and threat model, and gives the "
                       "availability and coverage\n"
                       "of APV-I, LPV and LPV-200.",
        .tables = {options, self->checkpoint.options},
    };
    iw_operands none;
    iw_error error;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &none, &status)) {
        return status;
    }
    if (find_conflict(self) != NULL) {
        return iw_exit_usage(&usage, find_conflict(self));
    }
    *done = study_availability(self, &error);
    return *done ? IW_EXIT_OK : iw_exit_failure(&error);
}

static int run(int argc, char **argv)
{
    job self = {
        .study = {.has_ionosphere = true,
                  .seed = 1,
                  .gps_count = IW_CONSTELLATION_GPS_NOMINAL,
                  .interval_s = 300,
                  .udre_stations_min = 2,
                  .hours = 24,
                  .udre_m = IW_UDRE_DEFAULT_M,
                  .geo_udre_m = 15},
        .scenario = iw_scenario_name(IW_SCENARIO_CONTINENTAL_QUIET),
        .undersampled_sigma_m = NAN,
        .files = {{NULL, iw_availability_report_write_csv}, {NULL, iw_availability_report_write_html}},
        .command = iw_command_line_json("availability sbas", argc, argv)};
    memcpy(self.study.operations, IW_SBAS_OPERATIONS, sizeof self.study.operations);
    iw_checkpoint_init(&self.checkpoint, argc, argv);
    bool done = false;
    int status = parse_and_run(&self, argc, argv, &done);
    iw_checkpoint_close(&self.checkpoint, done);
    iw_sbas_availability_clear(&self.study);
    json_decref(self.command);
    return status;
}

const iw_command iw_command_availability_sbas = {"availability sbas",
                                                 "simulated availability and coverage of an SBAS", run};
