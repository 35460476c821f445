/* The world of one trial: its hours, its disturbances, and the stations' reports on them. */
#ifndef IW_SIM_CAMPAIGN_SCENE_H
#define IW_SIM_CAMPAIGN_SCENE_H

#include "formats/dataset.h"
#include "gradient/profile.h"
#include "sim/draw.h"
#include "sim/recording.h"
#include "sim/truth.h"

typedef struct {
    const iw_profile *profile;
    const iw_places *stations;
    uint64_t seed;
    double hours; /* of each trial */
    iw_time interval;
    bool all_systems;  /* Galileo and BeiDou beside GPS, for about 40 satellites in view */
    unsigned features; /* IW_HARD_ bits */
    bool faults;       /* scintillation, slips and a station's outage */
    bool mixed;        /* each trial has each of those features, and the faults, only half of the time */
    double tolerance_scale;
    double slope_min_mm_km, slope_max_mm_km; /* of the draws; 0 for the usual */
    const iw_shapes *shapes;                 /* if any, they take the place of wedges and bubbles */
    size_t idle_at_start, idle_at_end;       /* so many of `stations` do not report, which changes no other */
    size_t calibration_threads;

    /* If set, its observations take the place of simulated ones, and `stations` are its stations. */
    char *const *recording_paths;
    size_t recording_path_count;
    iw_time recording_start, recording_end;
} iw_scene_settings;

typedef enum {
    IW_SCENE_DISTURBED,
    IW_SCENE_QUIET_NIGHT,
    IW_SCENE_CALIBRATION, /* quiet, at any hour, and later than that of any lower index */
} iw_scene_kind;

typedef struct iw_scene iw_scene;

typedef struct {
    iw_time time;
    size_t count;
    const iw_report *const *reports;
    const size_t *stations; /* each report's index in the settings */
} iw_scene_epoch;

/* `recording` is the opened recording_paths, or NULL; each thread needs its own. */
iw_scene *iw_scene_new(const iw_scene_settings *settings, iw_dataset *recording, iw_scene_kind kind,
                       uint64_t index);

/* A disturbed scene with these disturbances, which it takes over. Its hours, orbits and noise depend only on
 * the index. */
iw_scene *iw_scene_new_given(const iw_scene_settings *settings, iw_dataset *recording, uint64_t index,
                             const iw_disturbances *given);

/* How it would draw its own. They refer to the scene. */
iw_draw_settings iw_scene_draw_settings(const iw_scene *self, const iw_scene_settings *settings,
                                        iw_random *random);

void iw_scene_destroy(iw_scene *self);

/* The epoch is valid until the next call. False at the end. */
bool iw_scene_next(iw_scene *self, iw_scene_epoch *epoch);

iw_time iw_scene_start(const iw_scene *self);
const iw_disturbances *iw_scene_disturbances(const iw_scene *self);

/* What is on the pierce point of a place and a satellite. */
iw_wall_truth iw_scene_truth(const iw_scene *self, const iw_observer *observer, iw_sat sat, iw_time time);
iw_wall_truth iw_scene_truth_along(const iw_scene *self, size_t station, const iw_sight *sight, iw_time time);

#endif
