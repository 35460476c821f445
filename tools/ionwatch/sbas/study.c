#include "sbas/study.h"

#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "base/memory.h"
#include "cluster/threads_option.h"
#include "report_epochs.h"
#include "sbas/document.h"
#include "sbas/fingerprint.h"
#include "sbas/table_activity.h"
#include "sbas/table_archive.h"

/* Between meetings of the ranks. More evens out their work; fewer allows earlier checkpoints. */
enum {
    UPDATES_PER_RANK = 4
};

typedef struct {
    iw_ipp *items;
    size_t count, capacity;
} ipp_list;

typedef struct {
    iw_study *study;
    const iw_study_job *job;
    const char *path;
    iw_error *error;
    bool failed;

    iw_table_archive *users;
    iw_calibrator *calibrator;
    iw_activity activity;
    iw_table_activity table_activity;
    ipp_list network, others;
    iw_igps origins, visible;
    json_t *named_stations; /* of --network, as keys, once seen */
    iw_time last_update;
    size_t update_count;
} reading;

static bool add_user_path(void *context, const char *path, iw_error *error)
{
    iw_study *self = context;
    if (self->user_path_count == IW_COUNT(self->user_paths)) {
        return iw_fail(error, "takes at most %zu paths; name their folder", IW_COUNT(self->user_paths));
    }
    self->user_paths[self->user_path_count++] = (char *)path;
    return true;
}

static int parse_and_perform(iw_study *self, const iw_study_command *command, int argc, char **argv,
                             bool *done)
{
    const iw_option options[] = {
        {"users", "PATH", "a table, or a folder of them, of stations that are only users; repeat it",
         .parse = add_user_path, .context = self},
        {"network", "NAME,...", "only these stations make the grid, and the rest are users",
         .text = &self->network_names},
        {"truth-sigma", "M", "a delay with a larger sigma_m stands for no user (default 1)",
         .number = &self->truth_sigma_max_m, .minimum = 0.01, .maximum = 100},
        {"grid-period", "SECONDS", "between grid updates (default: the preset's)",
         .integer = &self->sbas.period_s, .minimum = 1, .maximum = 600},
        IW_BIAS_OPTION(&self->sbas),
        iw_threads_option(&self->threads),
        {0},
    };
    const iw_usage usage = {
        .synopsis = command->synopsis,
        .description = command->description,
        .tables = {command->options, options, self->checkpoint.options,
                   iw_station_input_table(&self->stations)},
        .operand_name = "PATH",
        .operands_min = 1,
    };
    iw_operands paths;
    iw_error error;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &paths, &status)) {
        return status;
    }
    const char *conflict = command->find_conflict(command->context);
    if (conflict != NULL) {
        return iw_exit_usage(&usage, conflict);
    }
    *done = command->perform(command->context, paths, &error);
    return *done ? IW_EXIT_OK : iw_exit_failure(&error);
}

int iw_study_main(iw_study *self, const iw_study_command *command, int argc, char **argv)
{
    self->truth_sigma_max_m = 1.0;
    self->notes = json_array();
    self->command_line = iw_command_line_json(command->name, argc, argv);
    iw_checkpoint_init(&self->checkpoint, argc, argv);
    bool done = false;
    int status = parse_and_perform(self, command, argc, argv, &done);
    iw_checkpoint_close(&self->checkpoint, done);
    iw_sbas_settings_clear(&self->sbas);
    json_decref(self->notes);
    json_decref(self->command_line);
    return status;
}

static bool check_files(const iw_study *self, iw_operands paths, const char *other_input, iw_error *error)
{
    const iw_sbas_settings *sbas = &self->sbas;
    const char *inputs[] = {sbas->igps_path, sbas->preset_name, sbas->threat_path, self->checkpoint.path,
                            other_input};
    return iw_result_files_check(self->files, paths, inputs, IW_COUNT(inputs), error) &&
           iw_result_files_check(self->files, (iw_operands){(char **)self->user_paths, self->user_path_count},
                                 sbas->bias_paths, sbas->bias_path_count, error);
}

bool iw_study_prepare(iw_study *self, iw_operands paths, const char *other_input, iw_error *error)
{
    return iw_sbas_settings_load(&self->sbas, error) &&
           (!iw_rank_leads() || check_files(self, paths, other_input, error));
}

bool iw_study_write(const iw_study *self, json_t *json, const void *report, iw_error *error)
{
    json_object_set(json, "notes", self->notes);
    json_object_set(json, "command", self->command_line);
    return iw_result_files_write(self->files, report, error);
}

/* Moves `names` to the start of the next name, and gives its length; 0 after the last. */
static size_t next_name(const char **names)
{
    *names += strspn(*names, ", ");
    return strcspn(*names, ", ");
}

static bool is_in_network(reading *self, const char *station)
{
    const char *name = self->study->network_names;
    for (size_t length = 0; name != NULL && (length = next_name(&name)) > 0; name += length) {
        if (strlen(station) == length && strncasecmp(name, station, length) == 0) {
            json_object_setn_nocheck(self->named_stations, name, length, json_null());
            return true;
        }
    }
    return name == NULL;
}

static void append(ipp_list *list, const iw_ipp *ipp)
{
    list->items = iw_reserve(list->items, &list->capacity, list->count + 1, sizeof *ipp);
    list->items[list->count++] = *ipp;
}

/* Rounded, so that a station on the move does not grow the list without end. */
static void cover(reading *self, const iw_ipp *ipp)
{
    iw_geodetic place = {iw_point_lat_deg(ipp->origin), iw_point_lon_deg(ipp->origin), 0.0};
    if (iw_igps_add(&self->origins,
                    (iw_igp){round(place.lat_deg * 4.0) / 4.0, round(place.lon_deg * 4.0) / 4.0, NAN})) {
        iw_igps_add_in_sight(&self->visible, place);
    }
}

static bool take_network_delay(reading *self, const iw_ipp *ipp)
{
    const iw_sbas_settings *sbas = &self->study->sbas;
    bool follows_network = sbas->igps.count == 0;
    if (iw_ipp_has_origin(ipp) && follows_network) {
        cover(self, ipp);
    } else if (!iw_ipp_has_origin(ipp) && follows_network && !self->study->needs_no_mask) {
        return iw_fail_at(self->error, self->path, 0,
                          "has no station_lat_deg and station_lon_deg to find grid points from; give --igps");
    }
    append(&self->network, ipp);
    return iw_preset_can_fit(&sbas->preset, ipp, self->path, self->error);
}

static bool sort_delays(reading *self, iw_ipp_epoch delays)
{
    iw_ipp_epoch users = {0};
    self->network.count = self->others.count = 0;
    if (self->users != NULL && !iw_table_archive_take(self->users, delays.time, &users, self->error)) {
        return false;
    }
    for (size_t i = 0; i < delays.count; i++) {
        if (!is_in_network(self, delays.ipps[i].station)) {
            append(&self->others, &delays.ipps[i]);
        } else if (!take_network_delay(self, &delays.ipps[i])) {
            return false;
        }
    }
    for (size_t i = 0; i < users.count; i++) {
        append(&self->others, &users.ipps[i]);
    }
    self->others.count = iw_ipps_sort_unique(self->others.items, self->others.count);
    return true;
}

/* The leader's state is whole, and so can be saved, only just after a meeting. */
static bool work_on(reading *self, const iw_study_step *step)
{
    iw_checkpoint *checkpoint = &self->study->checkpoint;
    const iw_study_job *job = self->job;
    if (iw_checkpoint_step_is_done(checkpoint)) {
        return iw_checkpoint_advance(checkpoint, false, self->error);
    }
    job->take(job->context, step);
    bool meets = iw_rank_count() == 1 ||
                 (step->epoch.is_update && ++self->update_count % (UPDATES_PER_RANK * iw_rank_count()) == 0);
    return (!meets || iw_ranks_gather(checkpoint->checksum, job->hand_over, job->context, self->error)) &&
           iw_checkpoint_advance(checkpoint, meets, self->error);
}

static bool take_step(reading *self, iw_ipp_epoch delays, const iw_indices_update *indices)
{
    if (!sort_delays(self, delays)) {
        return false;
    }
    const iw_sbas_settings *sbas = &self->study->sbas;
    iw_time period = iw_time_from_seconds(sbas->preset.period_s);
    iw_study_step step = {{{delays.time, self->network.items, self->network.count},
                           {delays.time, self->others.items, self->others.count},
                           self->network.count > 0 && delays.time / period != self->last_update / period},
                          sbas->igps.count > 0 ? &sbas->igps : &self->visible,
                          NAN,
                          NAN};
    self->last_update = step.epoch.is_update ? delays.time : self->last_update;
    for (size_t i = 0; indices != NULL && i < indices->count; i++) {
        step.aatr_tecu_min = fmax(step.aatr_tecu_min, indices->stations[i].window.aatr_tecu_min);
        step.roti_tecu_min = fmax(step.roti_tecu_min, indices->stations[i].window.roti_max_tecu_min);
    }
    iw_checkpoint *checkpoint = &self->study->checkpoint;
    iw_checkpoint_note(checkpoint, &delays.time, sizeof delays.time);
    iw_checkpoint_note(checkpoint, self->network.items, self->network.count * sizeof(iw_ipp));
    iw_checkpoint_note(checkpoint, self->others.items, self->others.count * sizeof(iw_ipp));
    return work_on(self, &step);
}

static bool take_users_before(reading *self, iw_time time)
{
    bool taken = true;
    for (iw_time next = 0; taken && (next = iw_table_archive_next_time(self->users)) < time;) {
        taken = take_step(self, (iw_ipp_epoch){.time = next}, NULL);
    }
    return taken;
}

static void take_reports(void *context, const iw_aligned_epoch *epoch)
{
    reading *self = context;
    self->failed =
        self->failed || !take_users_before(self, epoch->time) ||
        !take_step(self,
                   iw_calibrator_process(self->calibrator, epoch->time, epoch->reports, epoch->report_count),
                   iw_activity_add(&self->activity, epoch));
}

static bool read_observations(reading *self, iw_operands paths)
{
    iw_error failure;
    self->calibrator = iw_calibrator_new(self->study->sbas.preset.systems, &self->study->sbas.biases);
    self->study->stations.reports.task = self->job->task;
    if (!iw_report_epochs_read(&self->study->stations, paths, take_reports, self, &failure) &&
        !self->failed) {
        *self->error = failure;
        return false;
    }
    return !self->failed;
}

static bool read_tables(reading *self, iw_operands paths)
{
    if (self->study->sbas.bias_path_count > 0 || self->study->stations.station[0] != '\0') {
        return iw_fail_at(self->error, self->path, 0,
                          "is no observation file, so --biases and --station do not apply");
    }
    iw_table_archive *tables = iw_table_archive_open(paths, self->study->notes, self->error);
    bool read = tables != NULL;
    for (iw_time time = 0; read && (time = iw_table_archive_next_time(tables)) != INT64_MAX;) {
        iw_ipp_epoch delays;
        iw_log_progress(self->job->task, iw_table_archive_progress(tables));
        read = take_users_before(self, time) && iw_table_archive_take(tables, time, &delays, self->error) &&
               take_step(self, delays, iw_table_activity_add(&self->table_activity, &delays));
    }
    iw_log_progress(self->job->task, 1.0);
    iw_table_archive_destroy(tables);
    return read;
}

static void check_network(const reading *self)
{
    const char *name = self->study->network_names;
    for (size_t length = 0; name != NULL && (length = next_name(&name)) > 0; name += length) {
        if (json_object_getn(self->named_stations, name, length) == NULL) {
            iw_note(self->study->notes, "--network names %.*s, which has no delay in the data", (int)length,
                    name);
        }
    }
}

bool iw_study_run(iw_study *self, iw_operands paths, const iw_study_job *job, iw_error *error)
{
    reading run = {self, job, paths.values[0], error, .named_stations = json_object()};
    iw_fingerprint_sbas(&self->checkpoint, &self->sbas);
    bool done = iw_checkpoint_open(&self->checkpoint, job->transfer, job->context, error) &&
                iw_checkpoint_share(&self->checkpoint, error);
    if (done && self->user_path_count > 0) {
        run.users =
            iw_table_archive_open((iw_operands){self->user_paths, self->user_path_count}, self->notes, error);
        done = run.users != NULL;
    }
    done = done && (iw_paths_hold_tables(paths) ? read_tables : read_observations)(&run, paths) &&
           take_users_before(&run, INT64_MAX) && iw_checkpoint_was_reached(&self->checkpoint, error);
    if (done) {
        check_network(&run);
    }
    iw_table_archive_destroy(run.users);
    iw_calibrator_destroy(run.calibrator);
    iw_activity_clear(&run.activity);
    iw_table_activity_clear(&run.table_activity);
    iw_igps_clear(&run.origins);
    iw_igps_clear(&run.visible);
    json_decref(run.named_stations);
    free(run.network.items);
    free(run.others.items);
    return done;
}
