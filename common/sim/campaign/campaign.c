#include "sim/campaign/campaign.h"

#include <stdio.h>

#include "base/memory.h"
#include "sim/campaign/aim.h"
#include "sim/campaign/site_scorer.h"
#include "sim/campaign/wall_scorer.h"

typedef struct {
    const iw_campaign *campaign;
    iw_dataset *recording;
    iw_score *score;
} worker;

struct iw_trial_runner {
    const iw_campaign *campaign;
    worker *workers; /* one for each thread */
};

bool iw_campaign_open_recording(const iw_scene_settings *scene, iw_dataset **recording, iw_error *error)
{
    iw_dataset_options options = {.known_positions = &scene->profile->stations, .quiet = true};
    *recording = scene->recording_path_count > 0
                     ? iw_dataset_open(scene->recording_paths, scene->recording_path_count, &options, error)
                     : NULL;
    return *recording != NULL || scene->recording_path_count == 0;
}

static iw_misleading_trial describe(uint64_t trial, const iw_verdict *verdict,
                                    const iw_sat_verdict *satellite)
{
    iw_misleading_trial found = {""};
    char time[IW_TIME_TEXT_SIZE];
    char sat[IW_SAT_TEXT_SIZE];
    snprintf(found.text, sizeof found.text, "trial %llu misleads %s on %s at %s: %s with %.0f mm/km",
             (unsigned long long)trial, verdict->site.name, iw_sat_format(satellite->sat, sat),
             iw_time_format(verdict->time, time), iw_state_name(satellite->state),
             satellite->slope_bound_mm_km);
    return found;
}

static void run_trial(const worker *self, iw_scene_kind kind, uint64_t index)
{
    const iw_campaign *campaign = self->campaign;
    bool is_aimed = campaign->aimed && kind == IW_SCENE_DISTURBED;
    iw_disturbances aimed = is_aimed ? iw_aim_trial(campaign, self->recording, index) : (iw_disturbances){0};
    iw_scene *scene = is_aimed ? iw_scene_new_given(&campaign->scene, self->recording, index, &aimed)
                               : iw_scene_new(&campaign->scene, self->recording, kind, index);
    iw_meetings meetings = {0};
    iw_monitor *monitor = iw_monitor_new(&campaign->monitor);
    iw_wall_scorer *walls =
        iw_wall_scorer_new(scene, campaign->scene.stations, &campaign->monitor, &self->score->estimates);
    iw_site_scorer *sites = iw_allocate(campaign->sites->count, sizeof *sites);
    bool noted = false;
    for (iw_scene_epoch epoch; iw_scene_next(scene, &epoch);) {
        iw_monitor_update(monitor, epoch.time, epoch.reports, epoch.count);
        if (kind == IW_SCENE_DISTURBED) {
            iw_wall_scorer_take(walls, &epoch, monitor);
            iw_meetings_watch(&meetings, scene, &epoch);
        }
        for (size_t i = 0; i < campaign->sites->count; i++) {
            const iw_place *site = &campaign->sites->items[i];
            const bool *wanted = campaign->walls_only && kind == IW_SCENE_DISTURBED
                                     ? iw_site_scorer_foresee(&sites[i], scene, &epoch, site)
                                     : NULL;
            const iw_verdict *verdict = iw_monitor_judge_some(monitor, site, wanted);
            const iw_sat_verdict *misled =
                iw_site_scorer_take(&sites[i], scene, &meetings, verdict, &self->score->sites[i]);
            if (misled != NULL && !noted) {
                iw_score_add_misleading_trial(self->score, describe(index, verdict, misled));
                noted = true;
            }
        }
    }
    free(sites);
    free(meetings.times);
    iw_wall_scorer_finish(walls);
    iw_monitor_destroy(monitor);
    iw_scene_destroy(scene);
}

iw_trial_runner *iw_trial_runner_new(const iw_campaign *campaign, iw_error *error)
{
    iw_trial_runner *self = iw_allocate(1, sizeof *self);
    *self = (iw_trial_runner){campaign, iw_allocate(campaign->threads, sizeof(worker))};
    for (size_t i = 0; i < campaign->threads; i++) {
        self->workers[i] = (worker){.campaign = campaign, .score = iw_score_new(campaign->sites->count)};
        if (!iw_campaign_open_recording(&campaign->scene, &self->workers[i].recording, error)) {
            iw_trial_runner_destroy(self);
            return NULL;
        }
    }
    return self;
}

void iw_trial_runner_destroy(iw_trial_runner *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t i = 0; i < self->campaign->threads; i++) {
        iw_dataset_destroy(self->workers[i].recording);
        iw_score_destroy(self->workers[i].score);
    }
    free(self->workers);
    free(self);
}

void iw_trial_runner_run(iw_trial_runner *self, uint64_t night, size_t thread)
{
    const iw_campaign *campaign = self->campaign;
    if (night < campaign->trials) {
        run_trial(&self->workers[thread], IW_SCENE_DISTURBED, campaign->first_trial + night);
    } else {
        run_trial(&self->workers[thread], IW_SCENE_QUIET_NIGHT, night - campaign->trials);
    }
}

void iw_trial_runner_collect(iw_trial_runner *self, iw_score *score)
{
    for (worker *one = self->workers; one < self->workers + self->campaign->threads; one++) {
        if (!self->campaign->keeps_slope_errors) {
            one->score->estimates.slope_error_count = 0;
        }
        iw_score_merge(score, one->score);
        iw_score_destroy(one->score);
        one->score = iw_score_new(score->site_count);
    }
}
