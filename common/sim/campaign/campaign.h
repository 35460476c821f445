/* Seeded trials through the shipped station processing and monitor, scored against the truth. */
#ifndef IW_SIM_CAMPAIGN_CAMPAIGN_H
#define IW_SIM_CAMPAIGN_CAMPAIGN_H

#include "gradient/monitor.h"
#include "sim/campaign/scene.h"
#include "sim/campaign/score.h"

typedef struct {
    iw_scene_settings scene;
    iw_monitor_options monitor; /* with a risk */
    const iw_places *sites;     /* may be empty */
    uint64_t first_trial, trials;
    uint64_t quiet_nights;
    size_t threads;
    bool walls_only;         /* judge a satellite only while a wall is on the site or about to be */
    bool aimed;              /* choose each front after seeing where the bound is low */
    bool keeps_slope_errors; /* which grow with the trials */
} iw_campaign;

/* Thresholds from quiet scenes that no trial uses, or from the recording itself. The caller destroys them. */
iw_thresholds *iw_campaign_calibrate(const iw_scene_settings *scene, iw_error *error);

typedef struct iw_trial_runner iw_trial_runner;

/* The campaign must outlive it. */
iw_trial_runner *iw_trial_runner_new(const iw_campaign *campaign, iw_error *error);
void iw_trial_runner_destroy(iw_trial_runner *self);

/* Nights are numbered from 0: the trials, then the quiet ones. Each `thread`, below the campaign's number of
 * them, may run one at a time. */
void iw_trial_runner_run(iw_trial_runner *self, uint64_t night, size_t thread);

/* Adds to `score` what the nights since the last call have found. None may be running. */
void iw_trial_runner_collect(iw_trial_runner *self, iw_score *score);

/* Opens the settings' recording, quietly. *recording is NULL where there is none. */
bool iw_campaign_open_recording(const iw_scene_settings *scene, iw_dataset **recording, iw_error *error);

#endif
