/* One satellite as one station follows it: its pair of signals, its arc and its level. */
#ifndef IW_STATION_TRACK_H
#define IW_STATION_TRACK_H

#include "station/cadence.h"
#include "station/level.h"
#include "station/report.h"
#include "station/slip.h"

/* Start from {0}. */
typedef struct {
    size_t last_epoch; /* the cadence's count when the satellite last had a pair; 0 for never */
    iw_time last_time;
    iw_time outranked_since; /* a better pair has been there since; 0 if none is */
    char high[IW_SIGNAL_NAME_SIZE], low[IW_SIGNAL_NAME_SIZE];
    char high_code[IW_SIGNAL_NAME_SIZE], low_code[IW_SIGNAL_NAME_SIZE];
    char signals[IW_PAIR_NAME_SIZE], codes[IW_PAIR_NAME_SIZE];
    double delay_factor;
    char third[IW_SIGNAL_NAME_SIZE]; /* empty without one */
    double third_apart_m;
    double distance_m, orbit_jumps_m;
    iw_steps distance_steps;
    iw_slip_input input;
    iw_slip_detector slips;
    bool has_had_code; /* in this arc */
    iw_level level;
} iw_track;

/* First half of an epoch. Returns IW_RATE_OK where the arc goes on unless it slipped, and IW_RATE_UNTRACKED
 * without a pair. `distance_m` is to the satellite, or NAN. */
iw_rate_flag iw_track_measure(iw_track *self, const iw_observation *observation, const iw_cadence *cadence,
                              double distance_m);

/* Second half, once the receiver's clock is known from all satellites. sample->flag holds the first's result.
 * With `noise` NULL, no level is made. */
void iw_track_conclude(iw_track *self, iw_clock_step clock, iw_code_noise *noise, double sin_elevation,
                       iw_sample *sample);

#endif
