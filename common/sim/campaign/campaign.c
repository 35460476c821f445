#include "sim/campaign/campaign.h"

#include "base/log.h"
#include "base/memory.h"
#include "sim/campaign/jobs.h"
#include "sim/campaign/site_scorer.h"
#include "sim/campaign/wall_scorer.h"
#include "station/calibration.h"

static const double CALIBRATION_HOURS = 240.0;
static const double CALIBRATION_SCENE_HOURS = 6.0;

typedef struct {
    const iw_campaign *campaign;

    iw_dataset *recording;
    iw_score *score;

} worker;

bool iw_campaign_open_recording(const iw_scene_settings *scene, iw_dataset **recording, iw_error *error)
{
    iw_dataset_options options = {.known_positions = &scene->profile->stations, .quiet = true};
    *recording = scene->recording_path_count > 0
                     ? iw_dataset_open(scene->recording_paths, scene->recording_path_count, &options, error)
                     : NULL;
    return *recording != NULL || scene->recording_path_count == 0;
}

iw_thresholds *iw_campaign_calibrate(const iw_scene_settings *scene, iw_error *error)
{
    iw_dataset *recording = NULL;
    if (!iw_campaign_open_recording(scene, &recording, error)) {
        return NULL;
    }
    iw_scene_settings settings = *scene;
    settings.hours = CALIBRATION_SCENE_HOURS;
    uint64_t scene_count = recording != NULL ? 1 : (uint64_t)(CALIBRATION_HOURS / CALIBRATION_SCENE_HOURS);
    iw_calibration *calibration = iw_calibration_new(IW_CALIBRATION_DEFAULTS);
    for (uint64_t index = 0; index < scene_count; index++) {
        iw_scene *quiet = iw_scene_new(&settings, recording, IW_SCENE_CALIBRATION, index);
        for (iw_scene_epoch epoch; iw_scene_next(quiet, &epoch);) {
            for (size_t i = 0; i < epoch.count; i++) {
                iw_calibration_add(calibration, epoch.reports[i]);
            }
        }
        iw_scene_destroy(quiet);
    }
    iw_thresholds *thresholds = iw_calibration_finish(calibration, error);
    iw_calibration_destroy(calibration);
    iw_dataset_destroy(recording);
    return thresholds;
}

static void log_misleading(uint64_t trial, const iw_verdict *verdict, const iw_sat_verdict *satellite)
{
    char time[IW_TIME_TEXT_SIZE];
    char sat[IW_SAT_TEXT_SIZE];
    iw_log(IW_LOG_WARNING, "trial %llu misleads %s on %s at %s: %s with %.0f mm/km",
           (unsigned long long)trial, verdict->site.name, iw_sat_format(satellite->sat, sat),
           iw_time_format(verdict->time, time), iw_state_name(satellite->state),
           satellite->slope_bound_mm_km);
}

static void run_trial(const worker *self, iw_scene_kind kind, uint64_t index)
{
    const iw_campaign *campaign = self->campaign;
    iw_scene *scene = iw_scene_new(&campaign->scene, self->recording, kind, index);
    iw_monitor *monitor = iw_monitor_new(&campaign->monitor);
    iw_wall_scorer *walls =
        iw_wall_scorer_new(scene, campaign->scene.stations, &campaign->monitor, &self->score->estimates);
    iw_site_scorer *sites = iw_allocate(campaign->sites->count, sizeof *sites);
    bool logged = false;
    for (iw_scene_epoch epoch; iw_scene_next(scene, &epoch);) {
        iw_monitor_update(monitor, epoch.time, epoch.reports, epoch.count);
        if (kind == IW_SCENE_DISTURBED) {
            iw_wall_scorer_take(walls, &epoch, monitor);
        }
        for (size_t i = 0; i < campaign->sites->count; i++) {
            const iw_place *site = &campaign->sites->items[i];
            const bool *wanted = campaign->walls_only && kind == IW_SCENE_DISTURBED
                                     ? iw_site_scorer_foresee(&sites[i], scene, &epoch, site)
                                     : NULL;
            const iw_verdict *verdict = iw_monitor_judge_some(monitor, site, wanted);
            const iw_sat_verdict *misled =
                iw_site_scorer_take(&sites[i], scene, verdict, &self->score->sites[i]);
            if (misled != NULL && !logged) {
                log_misleading(index, verdict, misled);
                logged = true;
            }
        }
    }
    free(sites);
    iw_wall_scorer_finish(walls);
    iw_monitor_destroy(monitor);
    iw_scene_destroy(scene);
}

static void run_job(void *workers, uint64_t job, size_t thread)
{
    const worker *self = (const worker *)workers + thread;
    const iw_campaign *campaign = self->campaign;
    if (job < campaign->trials) {
        run_trial(self, IW_SCENE_DISTURBED, campaign->first_trial + job);
    } else {
        run_trial(self, IW_SCENE_QUIET_NIGHT, job - campaign->trials);
    }
}

static int compare_errors(const void *left, const void *right)
{
    const iw_slope_error *a = left;
    const iw_slope_error *b = right;
    double order = a->estimate_mm_km != b->estimate_mm_km ? a->estimate_mm_km - b->estimate_mm_km
                                                          : a->error_mm_km - b->error_mm_km;
    return (order > 0.0) - (order < 0.0);
}

static iw_score *run_workers(const iw_campaign *self, worker *workers)
{
    for (size_t i = 0; i < self->threads; i++) {
        workers[i].score = iw_score_new(self->sites->count);
    }
    iw_jobs_run(
        &(iw_jobs){"running trials", self->trials + self->quiet_nights, self->threads, run_job, workers});
    iw_score *score = iw_score_new(self->sites->count);
    for (size_t i = 0; i < self->threads; i++) {
        iw_score_merge(score, workers[i].score);
        iw_score_destroy(workers[i].score);
    }
    if (score->estimates.slope_error_count > 0) { /* so that the threads' order leaves no trace */
        qsort(score->estimates.slope_errors, score->estimates.slope_error_count, sizeof(iw_slope_error),
              compare_errors);
    }
    return score;
}

iw_score *iw_campaign_run(const iw_campaign *self, iw_error *error)
{

    worker *workers = iw_allocate(self->threads, sizeof *workers);
    bool opened = true;
    for (size_t i = 0; opened && i < self->threads; i++) {
        workers[i] = (worker){.campaign = self};
        opened = iw_campaign_open_recording(&self->scene, &workers[i].recording, error);
    }
    iw_score *score = opened ? run_workers(self, workers) : NULL;
    for (size_t i = 0; i < self->threads; i++) {
        iw_dataset_destroy(workers[i].recording);
    }
    free(workers);
    return score;
}
