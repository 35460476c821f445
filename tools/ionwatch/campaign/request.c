#include "campaign/request.h"

#include "base/log.h"
#include "campaign/fingerprint.h"
#include "campaign/rounds.h"
#include "cluster/threads_option.h"
#include "reports.h"

#define DEFAULT_NETWORK "sao-paulo"

void iw_campaign_request_init(iw_campaign_request *self, long trials, int argc, char **argv)
{
    iw_option threads_option = iw_threads_option(&self->threads);
    *self = (iw_campaign_request){
        .profile_name = DEFAULT_NETWORK,
        .seed = 1,
        .trials = trials,
        .threads = self->threads,
        .interval_s = 15,
        .campaign = {.scene = {.hours = 4.0},
                     .monitor = {.risk = IW_RISK_DEFAULT, .valid_for_s = IW_DEFAULT_VALID_FOR_S}},
        .options =
            {
                {"profile", "NAME|FILE", "threat model, stations and sites (" DEFAULT_NETWORK ")",
                 .text = &self->profile_name},
                {"station", "NAME=LAT,LON,HEIGHT", "in place of the profile's stations; repeat it",
                 .parse = iw_places_add_text, .context = &self->stations},

                {"seed", "N", "the same seed gives the same result (1)", .integer = &self->seed,
                 .maximum = 1e15},
                {"interval", "SECONDS", "of the simulated stations (15)", .integer = &self->interval_s,
                 .minimum = 1, .maximum = 30},
                threads_option,
            },
        .trial_options = {
            {"method", "refined|paper", "how fronts are measured (refined)", .parse = iw_method_parse,
             .context = &self->campaign.monitor.method},
            {"trials", "N", "each a night with one disturbance or one train", .integer = &self->trials,
             .maximum = 1e9},
        }};
    iw_checkpoint_init(&self->checkpoint, argc, argv);
}

iw_option iw_campaign_site_option(iw_campaign_request *self)
{
    return (iw_option){"site", "NAME=LAT,LON,HEIGHT", "repeat it (the profile's, or the centre)",
                       .parse = iw_places_add_text, .context = &self->sites};
}

static void take_report(void *context, const iw_report *report)
{
    iw_campaign_request *self = context;
    iw_scene_settings *scene = &self->campaign.scene;
    iw_fingerprint_report(&self->checkpoint, report);
    scene->recording_start = scene->recording_start != 0 ? scene->recording_start : report->time;
    scene->recording_end = report->time;
}

static bool take_recording(iw_campaign_request *self, iw_operands paths, iw_error *error)
{
    iw_scene_settings *scene = &self->campaign.scene;
    scene->recording_paths = paths.values;
    scene->recording_path_count = paths.count;
    iw_reports_options options = {
        .dataset = {.known_positions = &self->profile->stations}, .needs_geometry = true, .task = "reading"};
    iw_dataset *dataset = NULL;
    bool taken = iw_reports_each(paths, &options, take_report, self, error) &&
                 iw_campaign_open_recording(scene, &dataset, error);
    iw_places_clear(&self->stations);
    for (size_t i = 0; taken && i < iw_dataset_station_count(dataset); i++) {
        const iw_dataset_station *station = iw_dataset_station_at(dataset, i);
        taken = (station->has_position ||
                 iw_fail_at(error, station->first_path, 0, "gives no position for %s", station->name)) &&
                iw_places_add(&self->stations, station->name, station->position, error);
    }
    iw_dataset_destroy(dataset);
    return taken;
}

static bool take_stations(iw_campaign_request *self, iw_error *error)
{
    iw_places *source = &self->profile->stations;
    iw_profile *fallback = NULL;
    if (source->count == 0) {
        iw_log(IW_LOG_NOTE, "the profile has no stations, so those of " DEFAULT_NETWORK " are used");
        fallback = iw_profile_load_untabled(DEFAULT_NETWORK, error);
        source = fallback != NULL ? &fallback->stations : NULL;
    }
    bool taken = source != NULL;
    for (size_t i = 0; taken && i < source->count; i++) {
        taken = iw_places_add(&self->stations, source->items[i].name, source->items[i].position, error);
    }
    iw_profile_destroy(fallback);
    return taken;
}

bool iw_campaign_request_prepare(iw_campaign_request *self, iw_operands recording, iw_error *error)
{
    iw_campaign *campaign = &self->campaign;
    campaign->scene.profile = campaign->monitor.profile = self->profile;
    campaign->scene.stations = &self->stations;
    campaign->scene.seed = (uint64_t)self->seed;
    campaign->scene.interval = self->interval_s * IW_SECOND;
    campaign->trials = (uint64_t)self->trials;
    campaign->threads = campaign->scene.calibration_threads = (size_t)self->threads;
    if (recording.count > 0 ? !take_recording(self, recording, error)
                            : self->stations.count == 0 && !take_stations(self, error)) {
        return false;
    }
    for (size_t i = 0; i < self->stations.count; i++) {
        if (!iw_station_name_is_valid(self->stations.items[i].name)) {
            return iw_fail(error, "a station's name is four capitals or digits, not '%s'",
                           self->stations.items[i].name);
        }
    }
    campaign->sites =
        self->sites.count == 0 && self->profile->sites.count > 0 ? &self->profile->sites : &self->sites;
    return campaign->sites->count > 0 ||
           iw_places_add(&self->sites, "CENTRE", iw_places_centre(&self->stations), error);
}

iw_score *iw_campaign_request_run(iw_campaign_request *self, iw_error *error)
{
    if (self->thresholds == NULL) {
        self->thresholds = iw_campaign_calibrate(&self->campaign.scene, error);
    }
    self->campaign.monitor.thresholds = self->thresholds;
    iw_score *score = iw_score_new(self->campaign.sites->count);
    if (self->thresholds == NULL || !iw_rounds_run(&self->campaign, &self->checkpoint, score, error)) {
        iw_score_destroy(score);
        return NULL;
    }
    return score;
}

void iw_campaign_request_clear(iw_campaign_request *self, bool finished)
{
    iw_checkpoint_close(&self->checkpoint, finished);
    iw_places_clear(&self->stations);
    iw_places_clear(&self->sites);
    iw_profile_destroy(self->profile);
    if (self->thresholds != NULL) {
        iw_thresholds_destroy(self->thresholds);
    }
}
