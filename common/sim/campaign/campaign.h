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
    bool walls_only; /* judge a satellite only while a wall is on the site or about to be */
} iw_campaign;

/* Thresholds from quiet scenes that no trial uses, or from the recording itself. The caller destroys them. */
iw_thresholds *iw_campaign_calibrate(const iw_scene_settings *scene, iw_error *error);

/* The caller destroys the score. Each trial that misleads is logged. */
iw_score *iw_campaign_run(const iw_campaign *self, iw_error *error);

/* Opens the settings' recording, quietly. *recording is NULL where there is none. */
bool iw_campaign_open_recording(const iw_scene_settings *scene, iw_dataset **recording, iw_error *error);

#endif
