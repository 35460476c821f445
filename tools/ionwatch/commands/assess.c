#include <strings.h>

#include "base/memory.h"
#include "command.h"
#include "sbas/assess_report.h"
#include "sbas/document.h"
#include "sbas/study.h"

typedef struct {
    iw_study study;
    iw_assessment_options options;
    iw_day_choice choice;
    double undersampled_sigma_m;
    bool json;
    iw_assessor *assessor;

    const char *log_path;
    long prn; /* 0 until the first is heard */
    iw_input *log;
    iw_ems_record next;
    iw_read_status log_status;
    iw_error log_error;
    size_t damaged_count;
} job;

static bool parse_operation(void *context, const char *text, iw_error *error)
{
    for (size_t i = 0; i < IW_OPERATION_COUNT; i++) {
        if (strcasecmp(text, IW_SBAS_OPERATIONS[i].name) == 0 ||
            strcasecmp(text, IW_SBAS_OPERATIONS[i].title) == 0) {
            *(iw_sbas_operation *)context = IW_SBAS_OPERATIONS[i];
            return true;
        }
    }
    return iw_fail(error, "'%s' is not apv-1, lpv or lpv-200", text);
}

static void read_message(job *self)
{
    iw_time before = self->next.time;
    iw_ems_record record;
    do {
        self->log_status = iw_ems_read(self->log, &record, &self->damaged_count, &self->log_error);
        if (self->log_status == IW_READ_OK && self->prn == 0 &&
            iw_sbas_frame_type(&record.frame) == IW_MASK_TYPE) {
            self->prn = record.prn;
        }
    } while (self->log_status == IW_READ_OK
                 ? record.prn != self->prn
                 : self->log_status == IW_READ_END && iw_input_next_member(self->log));
    if (self->log_status == IW_READ_OK) {
        self->next = record;
    }
    if (self->next.time < before) {
        iw_error_set_at(&self->log_error, iw_input_name(self->log), iw_input_line_number(self->log),
                        "this message is earlier than the one before; sort the log by time");
        self->log_status = IW_READ_FAILED;
    }
}

static void take_step(void *context, const iw_study_step *step)
{
    job *self = context;
    for (; self->log_status == IW_READ_OK && self->next.time <= step->epoch.network.time;
         read_message(self)) {
        iw_assessor_hear(self->assessor, &self->next);
    }
    iw_assessor_add(self->assessor, &step->epoch, step->mask, step->aatr_tecu_min, step->roti_tecu_min);
}

static void transfer_assessor(void *context, iw_transfer *transfer)
{
    iw_assessor_transfer(((job *)context)->assessor, transfer);
}

static bool open_log(job *self, iw_error *error)
{
    self->log_status = IW_READ_END;
    if (self->log_path == NULL) {
        return true;
    }
    self->log = iw_input_open(self->log_path, error);
    if (self->log != NULL) {
        read_message(self);
    }
    return self->log != NULL &&
           (self->log_status != IW_READ_END ||
            iw_fail_at(error, self->log_path, 0, "holds no SBAS mask (type 18), or none of that PRN"));
}

static bool explain_nothing(const job *self, const iw_assess_report *report, const char *path,
                            iw_error *error)
{
    if (json_integer_value(json_object_get(report->json, "chosen_days")) == 0) {
        return iw_fail_at(error, path, 0,
                          "no day reaches --min-aatr, --min-roti or --min-idi, so nothing was assessed");
    }
    if (report->total.delays == 0) {
        return iw_fail_at(error, path, 0,
                          "no user's delay has a sigma_m within --truth-sigma, so nothing was assessed; "
                          "biases take hours to settle without --biases");
    }
    return iw_fail_at(error, path, 0, "no user had a correction, so nothing was assessed: %s",
                      self->log_path != NULL ? "the log is of another time or region"
                                             : "the network is too small, or the grid points lie elsewhere");
}

static bool conclude(job *self, const char *path, iw_error *error)
{
    if (self->log_status == IW_READ_FAILED) {
        *error = self->log_error;
        return false;
    }
    iw_assess_report *report = iw_allocate(1, sizeof *report);
    iw_assess_report_make(report, iw_assessor_finish(self->assessor), &self->options, self->choice);
    if (self->damaged_count > 0) {
        iw_note(self->study.notes, "%s: damaged lines skipped: %zu", self->log_path, self->damaged_count);
    }
    if (report->total.unbounded > 0) {
        iw_note(self->study.notes, "misleading information: %zu delays were beyond 5.33 sigma of their UIVE",
                (size_t)report->total.unbounded);
    }
    json_object_set_new(report->json, "prn", self->prn != 0 ? json_integer(self->prn) : json_null());
    bool done = iw_study_write(&self->study, report->json, report, error);
    if (done && self->json) {
        iw_print_json(stdout, report->json);
    } else if (done) {
        iw_assess_report_write_text(stdout, report);
    }
    done = done && (report->total.corrected > 0 || explain_nothing(self, report, path, error));
    json_decref(report->json);
    free(report);
    return done;
}

static bool assess(void *context, iw_operands paths, iw_error *error)
{
    job *self = context;
    iw_study *study = &self->study;
    if (!iw_study_prepare(study, paths, self->log_path, error) || !open_log(self, error)) {
        return false;
    }
    if (!isnan(self->undersampled_sigma_m)) {
        study->sbas.preset.undersampled_sigma_m = self->undersampled_sigma_m;
    }
    bool has_users = study->user_path_count > 0 || study->network_names != NULL;
    study->needs_no_mask = self->log_path != NULL;
    self->options.kind = self->log_path != NULL ? IW_ASSESS_BROADCAST
                         : has_users            ? IW_ASSESS_USERS
                                                : IW_ASSESS_LEAVING_ONE_OUT;
    self->options.preset = &study->sbas.preset;
    self->options.threat = study->sbas.threat;
    self->options.truth_sigma_max_m = study->truth_sigma_max_m;
    self->options.threads = (size_t)study->threads;
    self->assessor = iw_assessor_new(&self->options);
    return iw_study_run(study, paths, &(iw_study_job){"assessing", take_step, transfer_assessor, NULL, self},
                        error) &&
           conclude(self, paths.values[0], error);
}

static const char *find_conflict(const void *context)
{
    const job *self = context;
    bool has_model = self->study.sbas.threat_path != NULL;
    if (self->log_path != NULL &&
        (has_model || !isnan(self->undersampled_sigma_m) || self->options.misses_update)) {
        return "a --broadcast has its own GIVEs and timing, and takes no --threat-model, "
               "--undersampled-sigma or --missed-update";
    }
    if (self->log_path == NULL && self->prn != 0) {
        return "--prn goes with --broadcast";
    }
    return has_model && !isnan(self->undersampled_sigma_m)
               ? "give --threat-model or --undersampled-sigma, not both"
               : NULL;
}

static int run(int argc, char **argv)
{
    job self = {
        .options = {.operation = IW_SBAS_OPERATIONS[IW_LPV],
                    .depletion_depth_min_m = 1.5,
                    .udre_m = IW_UDRE_DEFAULT_M},
        .choice = {NAN, NAN, NAN},
        .undersampled_sigma_m = NAN,
        .study = {.files = {{NULL, iw_assess_report_write_csv}, {NULL, iw_assess_report_write_html}}}};
    const iw_option options[] = {
        {"json", NULL, "print the result as one line of JSON", .flag = &self.json},
        {"csv", "FILE", "a row for each day", .text = &self.study.files[0].path},
        {"html", "FILE", "a report with the triangle chart", .text = &self.study.files[1].path},
        IW_GRID_OPTIONS(&self.study.sbas),
        {"undersampled-sigma", "M", "a constant in place of a threat model; 0 shows the grid without one",
         .number = &self.undersampled_sigma_m, .maximum = 13},
        {"missed-update", NULL, "users hold the update before the latest",
         .flag = &self.options.misses_update},
        {"broadcast", "LOG", "assess this EMS log in place of our own grid", .text = &self.log_path},
        {"prn", "N", "the satellite in that log (default: the first to send a mask)", .integer = &self.prn,
         .minimum = 120, .maximum = 158},
        {"operation", "apv-1|lpv|lpv-200", "for the safety index (default lpv)", .parse = parse_operation,
         .context = &self.options.operation},
        {"udre", "M", "of every satellite, for protection levels (default 3)", .number = &self.options.udre_m,
         .minimum = 0.75, .maximum = 150},
        {"min-aatr", "TECU_MIN", "count only the days that reach this AATR,",
         .number = &self.choice.aatr_tecu_min, .maximum = 1e3},
        {"min-roti", "TECU_MIN", "or this ROTI,", .number = &self.choice.roti_tecu_min, .maximum = 1e3},
        {"min-idi", "SECONDS", "or this IDI", .number = &self.choice.idi_s, .maximum = 1e12},
        {"depletion-depth", "M", "list depletions at least this deep (default 1.5)",
         .number = &self.options.depletion_depth_min_m, .minimum = 0.1, .maximum = 100},
        {0},
    };
    const iw_study_command command = {
        .name = "assess",
        .synopsis = "ionwatch assess PATH...",
        .description =
            "Checks whether an SBAS grid bounds its users' ionospheric errors. Unless --users, --network or "
            "--broadcast\n"
            "says otherwise, each station is a user of a grid made from the others. PATH is tables such as\n"
            "'ionwatch tec' writes, or observation and orbit files, or folders of either.",
        .options = options,
        .find_conflict = find_conflict,
        .perform = assess,
        .context = &self,
    };
    int status = iw_study_main(&self.study, &command, argc, argv);
    iw_assessor_destroy(self.assessor);
    iw_input_destroy(self.log);
    return status;
}

const iw_command iw_command_assess = {"assess", "whether an SBAS grid bounds its users' errors", run};
