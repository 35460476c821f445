#include "campaign/findings.h"
#include "campaign/request.h"
#include "command.h"
#include "sim/draw.h"

static const char DESCRIPTION[] =
    "Scores the feed against the truth on simulated disturbances: misleading epochs, time to alert, the "
    "share of\n"
    "each state, the bound's distribution and the estimates' errors. With PATH..., the disturbances are "
    "added to\n"
    "those real observations; otherwise the receivers are simulated too. Exits with 1 if any epoch "
    "misleads.\n\n" IW_HARD_FEATURES_HELP;

typedef struct {
    iw_campaign_request request;
    const char *thresholds_path;
    const char *shapes_path;
    double shape_gain;
    iw_shapes shapes;
    long first_trial, quiet_nights;
    bool json;
    bool finished;
} validation;

static bool parse_features(void *features, const char *text, iw_error *error)
{
    return iw_hard_features_parse(text, features, error);
}

static bool load_shapes(validation *self, iw_error *error)
{
    double width_min_km = self->request.profile->threat.width_min_km;
    char *const paths[] = {(char *)self->shapes_path};
    if (!iw_shapes_load(&self->shapes, paths, 1, width_min_km, error)) {
        return false;
    }
    iw_shapes_deepen(&self->shapes, self->shape_gain, width_min_km);
    self->request.campaign.scene.shapes = &self->shapes;
    return true;
}

static bool prepare(validation *self, iw_operands recording, iw_error *error)
{
    iw_campaign_request *request = &self->request;
    request->profile = iw_profile_load(request->profile_name, error);
    if (request->profile == NULL || (self->shapes_path != NULL && !load_shapes(self, error))) {
        return false;
    }
    request->thresholds =
        self->thresholds_path != NULL ? iw_thresholds_load(self->thresholds_path, error) : NULL;
    if ((self->thresholds_path != NULL && request->thresholds == NULL) ||
        !iw_campaign_request_prepare(request, recording, error)) {
        return false;
    }
    iw_campaign *campaign = &request->campaign;
    campaign->first_trial = (uint64_t)self->first_trial;
    campaign->quiet_nights =
        (uint64_t)(recording.count > 0 && self->quiet_nights > 1 ? 1 : self->quiet_nights);
    return true;
}

static bool validate(validation *self, iw_operands recording, iw_error *error)
{
    const iw_campaign *campaign = &self->request.campaign;
    iw_score *score = prepare(self, recording, error) ? iw_campaign_request_run(&self->request, error) : NULL;
    if (score == NULL) {
        return false;
    }
    if (iw_rank_leads()) {
        (self->json ? iw_findings_print_json : iw_findings_print)(campaign, score, stdout);
        self->finished = fflush(stdout) == 0;
    }
    uint64_t misleading = iw_score_misleading(score);
    iw_score_destroy(score);
    return misleading == 0 || iw_fail(error, "%llu epochs misled", (unsigned long long)misleading);
}

static int run_rank(int argc, char **argv)
{
    validation self = {.shape_gain = 1.0, .quiet_nights = 10};
    iw_campaign_request_init(&self.request, 50, argc, argv);
    iw_campaign *campaign = &self.request.campaign;

    const iw_option options[] = {
        iw_campaign_site_option(&self.request),
        {"thresholds", "FILE", "(calibrated on quiet data first)", .text = &self.thresholds_path},
        {"first-trial", "N", "to repeat or continue a run (0)", .integer = &self.first_trial,
         .maximum = 1e12},
        {"quiet-nights", "N", "run besides the trials (10)", .integer = &self.quiet_nights, .maximum = 1e9},
        {"hours", "H", "of each trial (4)", .number = &campaign->scene.hours, .minimum = 0.5, .maximum = 24},
        {"all-systems", NULL, "the stations also track Galileo and BeiDou; the aircraft use GPS",
         .flag = &campaign->scene.all_systems},
        {"aimed", NULL, "choose each front after seeing where the bound is low, and hide it well",
         .flag = &campaign->aimed},
        {"slope-min", "MM_KM", "of the fronts that are drawn (50)",
         .number = &campaign->scene.slope_min_mm_km, .minimum = 1, .maximum = 2000},
        {"slope-max", "MM_KM", "the same (the threat model's)", .number = &campaign->scene.slope_max_mm_km,
         .minimum = 1, .maximum = 2000},
        {"hard", "FEATURE,...", "departures from the plain wedge or bubble", .parse = parse_features,
         .context = &campaign->scene.features},
        {"faults", NULL, "scintillation, slips, lost lock and a station's outage",
         .flag = &campaign->scene.faults},
        {"mixed", NULL, "give each trial each feature, and the faults, half of the time",
         .flag = &campaign->scene.mixed},
        {"tolerance-scale", "X", "above 1, fronts curve and change more than the model allows (1)",
         .number = &campaign->scene.tolerance_scale, .minimum = 0.01, .maximum = 20},
        {"shapes-from", "PATH", "drive the shapes of this recording's bubbles across the network",
         .text = &self.shapes_path},
        {"shape-gain", "X", "multiply the depth of those shapes (1)", .number = &self.shape_gain,
         .minimum = 0.1, .maximum = 20},
        {"walls-only", NULL, "much faster: judge a satellite only near a wall, and give no time to alert",
         .flag = &campaign->walls_only},
        {"json", NULL, "one line of JSON in place of the tables", .flag = &self.json},
        {0},
    };
    const iw_usage usage = {
        "ionwatch validate [PATH...] [OPTION]...",
        DESCRIPTION,
        {self.request.options, self.request.trial_options, options, self.request.checkpoint.options},
        "PATH",
        0,
        0};
    iw_operands recording;
    iw_error error;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &recording, &status)) {
        if (recording.count > 0 && (campaign->scene.faults || self.request.stations.count > 0)) {
            status =
                iw_exit_usage(&usage, "--faults and --station are for simulated receivers, not for PATH");
        } else if (!validate(&self, recording, &error)) {
            status = iw_exit_failure(&error);
        }
    }
    iw_shapes_clear(&self.shapes);
    iw_campaign_request_clear(&self.request, self.finished);
    return status;
}

static int run(int argc, char **argv)
{
    return iw_ranks_run(run_rank, argc, argv);
}

const iw_command iw_command_validate = {"validate", "score the bound against the truth on simulated fronts",
                                        run};
