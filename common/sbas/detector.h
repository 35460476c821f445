/* The irregularity and storm detectors as pure state machines (Sparks 2022, sections 4, 6 and 7).
 * States are plain data and start zeroed. */
#ifndef IW_SBAS_DETECTOR_H
#define IW_SBAS_DETECTOR_H

#include "base/gps_time.h"

typedef struct {
    iw_time time;
    double metric;   /* NAN if unknown */
    bool after_gap;  /* data is missing since the last reading */
    bool incomplete; /* the metric leaves out a place that was disturbed when last seen */
} iw_reading;

/* An unbroken run of readings that meet some condition. */
typedef struct {
    bool running;
    iw_time since;
} iw_streak;

typedef struct {
    double threshold;
    double hysteresis_s;
} iw_trip_settings;

typedef struct {
    bool tripped;
    iw_streak calm;
} iw_trip_detector;

iw_trip_detector iw_trip_detector_next(iw_trip_detector self, const iw_trip_settings *settings,
                                       iw_reading reading);

typedef enum {
    IW_STORM_NOMINAL,
    IW_STORM_ONSET_CONFIRMATION,
    IW_STORM_STORM,
    IW_STORM_RECOVERY_CONFIRMATION,
} iw_storm_state;

typedef struct {
    bool enabled;
    double onset_threshold, onset_s;
    double recovery_threshold, recovery_s;
} iw_storm_settings;

typedef struct {
    iw_storm_state state;
    iw_streak streak; /* of the confirmation under way */
} iw_storm_detector;

iw_storm_detector iw_storm_detector_next(iw_storm_detector self, const iw_storm_settings *settings,
                                         iw_reading reading);

/* "NOMINAL", "ONSET_CONFIRMATION", "STORM" or "RECOVERY_CONFIRMATION". */
const char *iw_storm_state_name(iw_storm_state state);

static inline bool iw_storm_is_tripped(iw_storm_state state)
{
    return state == IW_STORM_STORM || state == IW_STORM_RECOVERY_CONFIRMATION;
}

#endif
