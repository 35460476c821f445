/* All that the monitor keeps about one station's view of one satellite. */
#ifndef IW_GRADIENT_TRACK_H
#define IW_GRADIENT_TRACK_H

#include "gradient/crossing.h"
#include "gradient/history.h"
#include "gradient/nearest.h"
#include "gradient/profile.h"
#include "gradient/sighting.h"
#include "station/level_pair.h"

enum {
    IW_TRACK_CROSSINGS_MAX = 16,
};

/* Long ago, yet any time up to the year 2200 less this does not overflow. */
#define IW_NEVER (INT64_MIN / 8)

typedef struct {
    iw_station_label station;
    iw_sample sample; /* the latest */
    iw_time sample_time;
    iw_time arc_start;   /* of the unbroken phase that the level rests on */
    iw_time fresh_until; /* when the next rate is overdue */
    iw_history history;

    iw_step building; /* fast data is averaged into longer steps */
    size_t lead_count;
    iw_step lead[IW_LEAD_STEPS]; /* the latest unbroken steps, oldest first */
    double baseline_mm_s;
    int quiet_steps; /* that the baseline rests on */

    size_t crossing_count;
    iw_crossing *crossings[IW_TRACK_CROSSINGS_MAX]; /* oldest first */

    iw_sighting_memory sighted;
    iw_time last_detection;
    iw_time last_slip;
    iw_time last_lock_trouble;
} iw_track;

typedef struct {
    const iw_monitor_settings *settings;
    const iw_station_thresholds *thresholds;
    const iw_station_thresholds *step_thresholds; /* for the averages of fast data */
    iw_sightings *sightings;                      /* of the satellite, to which the track adds */
    double sigmas;                                /* for the history */
    iw_time time;
    double interval_s;
} iw_track_context;

iw_track *iw_track_new(const iw_station_label *station);
void iw_track_destroy(iw_track *self);

/* Asks for the memory that iw_track_add will want. A large network's tracks fit no cache. */
void iw_track_prefetch(const iw_track *self);

/* Takes a sample that has geometry. True where it starts a crossing. */
bool iw_track_add(iw_track *self, const iw_sample *sample, const iw_track_context *context);

/* Ends and forgets crossings as time passes, whether or not samples come. */
void iw_track_notice_time(iw_track *self, iw_time now, double memory_s);

/* Whether the latest sample has a rate, and the next is not overdue. */
bool iw_track_is_fresh(const iw_track *self, iw_time now);

/* False where `self` is NULL, or has no fresh level that is worth using. */
bool iw_track_level(const iw_track *self, iw_time now, iw_trusted_level *level);

/* The last time at which a crossing that no front explains was on this station; IW_NEVER if none was. */
iw_time iw_track_last_unexplained(const iw_track *self);

#endif
