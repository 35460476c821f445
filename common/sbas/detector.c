#include "sbas/detector.h"

#include <math.h>

static iw_streak extended(iw_streak streak, iw_time time)
{
    return streak.running && streak.since <= time ? streak : (iw_streak){true, time};
}

static bool has_lasted(iw_streak streak, iw_time time, double duration_s)
{
    return streak.running && time - streak.since >= iw_time_from_seconds(duration_s);
}

/* Calm must be seen without a break, since a gap may hide anything. */
static iw_streak next_calm(iw_streak calm, iw_reading reading, bool is_low)
{
    if (!is_low || reading.incomplete) {
        return (iw_streak){0};
    }
    return extended(reading.after_gap ? (iw_streak){0} : calm, reading.time);
}

iw_trip_detector iw_trip_detector_next(iw_trip_detector self, const iw_trip_settings *settings,
                                       iw_reading reading)
{
    bool tripped = self.tripped || reading.metric > settings->threshold;
    iw_streak calm = next_calm(self.calm, reading, reading.metric <= settings->threshold);
    if (!tripped || has_lasted(calm, reading.time, settings->hysteresis_s)) {
        return (iw_trip_detector){0};
    }
    return (iw_trip_detector){true, calm};
}

/* A gap between two high readings counts towards the onset. */
static iw_storm_detector watch_onset(iw_storm_detector self, const iw_storm_settings *settings,
                                     iw_reading reading)
{
    if (isnan(reading.metric)) {
        return self;
    }
    if (reading.metric <= settings->onset_threshold) {
        return (iw_storm_detector){0};
    }
    iw_streak high = extended(self.streak, reading.time);
    if (has_lasted(high, reading.time, settings->onset_s)) {
        return (iw_storm_detector){.state = IW_STORM_STORM};
    }
    return (iw_storm_detector){IW_STORM_ONSET_CONFIRMATION, high};
}

/* The paper's Figure 10 counts time below the onset threshold, and its text only time below the lower
 * recovery threshold. This follows the text, which recovers later. */
static iw_storm_detector watch_recovery(iw_storm_detector self, const iw_storm_settings *settings,
                                        iw_reading reading)
{
    if (reading.metric > settings->onset_threshold) {
        return (iw_storm_detector){.state = IW_STORM_STORM};
    }
    iw_streak calm = next_calm(self.streak, reading, reading.metric < settings->recovery_threshold);
    if (has_lasted(calm, reading.time, settings->recovery_s)) {
        return (iw_storm_detector){0};
    }
    return (iw_storm_detector){calm.running ? IW_STORM_RECOVERY_CONFIRMATION : self.state, calm};
}

iw_storm_detector iw_storm_detector_next(iw_storm_detector self, const iw_storm_settings *settings,
                                         iw_reading reading)
{
    if (!settings->enabled) {
        return (iw_storm_detector){0};
    }
    return iw_storm_is_tripped(self.state) ? watch_recovery(self, settings, reading)
                                           : watch_onset(self, settings, reading);
}

const char *iw_storm_state_name(iw_storm_state state)
{
    static const char *const NAMES[] = {"NOMINAL", "ONSET_CONFIRMATION", "STORM", "RECOVERY_CONFIRMATION"};
    return NAMES[state];
}
