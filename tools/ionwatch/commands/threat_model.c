#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "command.h"
#include "sbas/document.h"
#include "sbas/give.h"
#include "sbas/study.h"
#include "sbas/threat_builder.h"
#include "sbas/threat_report.h"

typedef struct {
    iw_study study;
    iw_threat_options options;
} job;

static bool parse_schemes(void *context, const char *text, iw_error *error)
{
    unsigned *schemes = context;
    *schemes = 0;
    do {
        size_t length = strcspn(text, ",");
        iw_scheme scheme = 0;
        while (scheme < IW_SCHEME_COUNT && (strlen(iw_scheme_name(scheme)) != length ||
                                            strncasecmp(text, iw_scheme_name(scheme), length) != 0)) {
            scheme++;
        }
        if (scheme == IW_SCHEME_COUNT) {
            return iw_fail(error,
                           "'%.*s' is not none, annular, three-quadrant, malicious, station or satellite",
                           (int)length, text);
        }
        *schemes |= 1U << scheme;
        text += length + strspn(text + length, ", ");
    } while (*text != '\0');
    return true;
}

static bool parse_metric(void *context, const char *text, iw_error *error)
{
    return iw_metric_find(text, context) || iw_fail(error, "'%s' is not rcm, rbn, frm or dcm", text);
}

/* With no detector to throw out the wildest extrapolations, all schemes would put the adaptive fit at 45 m.
 */
static bool settle_defaults(job *self, iw_error *error)
{
    iw_metric *metric = &self->options.metric;
    bool is_adaptive = self->study.sbas.preset.fit.method == &iw_adaptive_fit;
    if (self->options.schemes == 0) {
        self->options.schemes =
            is_adaptive ? 1U << IW_SCHEME_STATION | 1U << IW_SCHEME_SATELLITE : IW_SCHEMES_ALL;
    }
    if (is_adaptive) {
        *metric = *metric == IW_METRIC_COUNT ? IW_METRIC_FRM : *metric;
        return *metric >= IW_METRIC_FRM || iw_fail(error, "with the adaptive fit, --metric is frm or dcm");
    }
    *metric = *metric == IW_METRIC_COUNT ? IW_METRIC_RCM : *metric;
    return *metric <= IW_METRIC_RBN || iw_fail(error, "except with the adaptive fit, --metric is rcm or rbn");
}

static void take_step(void *builder, const iw_study_step *step)
{
    iw_threat_builder_add(builder, &step->epoch, step->mask);
}

static void transfer_builder(void *builder, iw_transfer *transfer)
{
    iw_threat_builder_transfer(builder, transfer);
}

static void hand_over(void *builder, iw_transfer *transfer)
{
    iw_threat_builder_hand_over(builder, transfer);
}

/* No detector stirred; or, for the fit that has none, the GIVE's floor would have bounded everything. */
static bool looks_quiet(const iw_preset *preset, const iw_threat_tally *tally, const iw_threat_result *result)
{
    if (!result->model.has_rules) {
        return tally->tripped_fits == 0 && tally->stormy_updates == 0;
    }
    return result->critical_count == 0 ||
           result->critical[0].witness->need / IW_SIGMAS_BOUNDED < preset->give_floor_m / IW_GIVE_PER_SIGMA;
}

static void note_weaknesses(job *self, const iw_threat_tally *tally, const iw_threat_result *result)
{
    const iw_preset *preset = &self->study.sbas.preset;
    if (tally->aged_residuals == 0) {
        iw_note(self->study.notes,
                "no delay follows an update within %g s, so the model holds no temporal threat",
                self->options.lifetime_s);
    }
    if (result->critical_count == 0) {
        iw_note(self->study.notes, "no residual went beyond its fit's own variance, so the measured cells "
                                   "add nothing; check that the data hold the region's worst storms");
    }
    if (!result->saw_storm) {
        iw_note(self->study.notes,
                "the data never reach the moderate storm threshold, so the disturbed branch is at least the "
                "preset's %g m",
                preset->undersampled_sigma_m);
    }
    if (looks_quiet(preset, tally, result)) {
        iw_note(self->study.notes, "these look like quiet days, and a model from quiet "
                                   "days does not bound a storm");
    }
}

static bool conclude(job *self, iw_threat_builder *builder, const char *path, iw_error *error)
{
    const iw_threat_tally *tally = iw_threat_builder_finish(builder);
    bool gathered = iw_ranks_gather(self->study.checkpoint.checksum, hand_over, builder, error);
    if (!gathered || !iw_rank_leads()) {
        return gathered;
    }
    iw_threat_result *result = iw_allocate(1, sizeof *result);
    iw_threat_report report = {&self->study.sbas.preset, &self->options, tally, result, NULL};
    bool done = iw_threat_conclude(report.tally, report.preset, &self->options, result) ||
                iw_fail_at(error, path, 0,
                           "too few data for a model: %zu updates gave %zu fits with a user in the grid "
                           "point's square, of which %zu tripped. "
                           "Check the grid points, and that sigma_m is under --truth-sigma",
                           (size_t)report.tally->updates, (size_t)report.tally->fits,
                           (size_t)report.tally->tripped_fits);
    if (done) {
        note_weaknesses(self, report.tally, result);
        result->model.region = *iw_threat_builder_mask(builder);
        report.json = iw_threat_report_json(&report);
        done = iw_study_write(&self->study, report.json, &report, error);
    }
    if (done) {
        iw_threat_report_write_text(stdout, &report);
    }
    json_decref(report.json);
    free(result);
    return done;
}

static bool build(void *context, iw_operands paths, iw_error *error)
{
    job *self = context;
    if (!iw_study_prepare(&self->study, paths, NULL, error) || !settle_defaults(self, error)) {
        return false;
    }
    self->options.truth_sigma_max_m = self->study.truth_sigma_max_m;
    self->options.threads = (size_t)self->study.threads;
    iw_threat_builder *builder =
        iw_threat_builder_new(&self->study.sbas.preset, &self->options, iw_rank(), iw_rank_count());
    bool done = iw_study_run(
                    &self->study, paths,
                    &(iw_study_job){"searching for threats", take_step, transfer_builder, hand_over, builder},
                    error) &&
                conclude(self, builder, paths.values[0], error);
    iw_threat_builder_destroy(builder);
    return done;
}

static const char *find_conflict(const void *context)
{
    return ((const job *)context)->study.files[0].path == NULL ? "-o is missing" : NULL;
}

static int run_rank(int argc, char **argv)
{
    job self = {.options = {0, IW_METRIC_COUNT, .lifetime_s = 600, .margin = 1.35, .pooled_share = 0.5},
                .study = {.files = {{NULL, iw_threat_report_write_model},
                                    {NULL, iw_threat_report_write_csv},
                                    {NULL, iw_threat_report_write_html}}}};
    const iw_option options[] = {
        {"output", "FILE", "the model, as JSON, for --threat-model", 'o', .text = &self.study.files[0].path},
        {"csv", "FILE", "its table as CSV", .text = &self.study.files[1].path},
        {"html", "FILE", "a report with charts", .text = &self.study.files[2].path},
        IW_MASK_AND_PRESET_OPTIONS(&self.study.sbas),
        {"deprivation", "LIST",
         "none, or any of annular,three-quadrant,malicious,station,satellite (default: all; for the adaptive "
         "fit, the last two)",
         .parse = parse_schemes, .context = &self.options.schemes},
        {"metric", "NAME", "rcm (default) or rbn; for the adaptive fit's last rule, frm (default) or dcm",
         .parse = parse_metric, .context = &self.options.metric},
        {"lifetime", "SECONDS", "how long users may keep a message (default 600)",
         .number = &self.options.lifetime_s, .maximum = 1800},
        {"margin", "FACTOR", "multiplies each residual, for storms not yet seen (default 1.35)",
         .number = &self.options.margin, .minimum = 1, .maximum = 10},
        {"pool", "SHARE", "no value rests on a smaller share of the undeprived fits (default 0.5)",
         .number = &self.options.pooled_share, .maximum = 0.9},
        {0},
    };
    const iw_study_command command = {
        .name = "threat-model",
        .synopsis = "ionwatch threat-model PATH... [--igps IGPS.csv] -o FILE",
        .description = "Builds an SBAS undersampled threat model from storm days: the largest errors that "
                       "the grid would have\n"
                       "made with parts of its data withheld. PATH is tables such as 'ionwatch tec' writes, "
                       "or observation\n"
                       "and orbit files, or folders of either.",
        .options = options,
        .find_conflict = find_conflict,
        .perform = build,
        .context = &self,
    };
    return iw_study_main(&self.study, &command, argc, argv);
}

static int run(int argc, char **argv)
{
    return iw_ranks_run(run_rank, argc, argv);
}

const iw_command iw_command_threat_model = {"threat-model",
                                            "an SBAS undersampled threat model from storm data", run};
