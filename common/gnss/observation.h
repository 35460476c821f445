/* What a receiver measured at one instant, whatever format carried it. */
#ifndef IW_GNSS_OBSERVATION_H
#define IW_GNSS_OBSERVATION_H

#include <stddef.h>

#include "base/gps_time.h"
#include "gnss/satellite.h"

enum {
    IW_SIGNALS_MAX = 12,
    IW_SIGNAL_NAME_SIZE = 4,
};

/* One carrier. A signal without phase is not listed. */
typedef struct {
    char name[IW_SIGNAL_NAME_SIZE];      /* the source's own phase code: "L2W", or "L2" in RINEX 2 */
    char code_name[IW_SIGNAL_NAME_SIZE]; /* of code_m: "C2W", or "P2" or "C2" in RINEX 2; empty if none */
    bool lost_lock;                      /* since this signal's previous observation */
    bool phase_is_metres;                /* as RTCM sends it; only while frequency_hz is 0 */
    double frequency_hz;                 /* 0 for a GLONASS signal whose channel is unknown */
    double phase_cycles;
    double code_m; /* NAN if absent */
} iw_signal;

typedef struct {
    iw_sat sat;
    size_t signal_count;
    iw_signal signals[IW_SIGNALS_MAX];
} iw_observation;

/* Large: allocate it once and reuse it. */
typedef struct {
    iw_time time; /* the receiver's own tag, in GPS time */
    size_t count;
    iw_observation observations[IW_SATS_IN_VIEW_MAX]; /* each satellite once, in any order */
} iw_epoch;

#endif
