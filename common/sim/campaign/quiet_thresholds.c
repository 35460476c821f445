#include "base/jobs.h"
#include "base/memory.h"
#include "sim/campaign/campaign.h"
#include "station/calibration.h"

static const double SCENE_HOURS = 6.0;

enum {
    SCENE_COUNT = 40
};

/* Stations are calibrated apart from each other, so each thread takes a run of them. */
typedef struct {
    iw_scene_settings settings;
    iw_dataset *recording;
    iw_calibration *calibration;
} part;

static void calibrate_part(void *parts, uint64_t job, size_t thread)
{
    (void)thread;
    part *self = (part *)parts + job;
    self->calibration = iw_calibration_new(IW_CALIBRATION_DEFAULTS);
    for (uint64_t index = 0; index < (self->recording != NULL ? 1 : SCENE_COUNT); index++) {
        iw_scene *quiet = iw_scene_new(&self->settings, self->recording, IW_SCENE_CALIBRATION, index);
        for (iw_scene_epoch epoch; iw_scene_next(quiet, &epoch);) {
            for (size_t i = 0; i < epoch.count; i++) {
                iw_calibration_add(self->calibration, epoch.reports[i]);
            }
        }
        iw_scene_destroy(quiet);
    }
}

iw_thresholds *iw_campaign_calibrate(const iw_scene_settings *scene, iw_error *error)
{
    iw_dataset *recording = NULL;
    if (!iw_campaign_open_recording(scene, &recording, error)) {
        return NULL;
    }
    size_t stations = scene->stations->count;
    size_t count = scene->calibration_threads < stations ? scene->calibration_threads : stations;
    count = recording != NULL || count == 0 ? 1 : count;
    part *parts = iw_allocate(count, sizeof *parts);
    for (size_t i = 0; i < count; i++) {
        parts[i] = (part){.settings = *scene, .recording = recording};
        parts[i].settings.hours = SCENE_HOURS;
        parts[i].settings.idle_at_start = stations * i / count;
        parts[i].settings.idle_at_end = stations - stations * (i + 1) / count;
    }
    iw_jobs_run(&(iw_jobs){count, count, calibrate_part, .context = parts});
    for (size_t i = 1; i < count; i++) {
        iw_calibration_join(parts[0].calibration, parts[i].calibration);
    }
    iw_thresholds *thresholds = iw_calibration_finish(parts[0].calibration, error);
    iw_calibration_destroy(parts[0].calibration);
    free(parts);
    iw_dataset_destroy(recording);
    return thresholds;
}
