/* A station under a scripted sky, observed by the textbook equations and with nothing from the simulator. */
#ifndef IW_TESTS_RIG_H
#define IW_TESTS_RIG_H

#include "base/random.h"
#include "station/station.h"

/* G01 to G08 are observed, from 15 to 85 degrees. G09 is up but unobserved, G10 is below the horizon, and G11
 * is unhealthy. Each has L1C, L2W and L5Q, in that order. */
enum {
    RIG_SATS = 8
};

#define RIG_START (2000 * IW_WEEK)

typedef struct {
    double delay_m, rate_m_s;
    double cycles[3];
    double multipath;
} rig_link;

typedef struct {
    iw_station *station;
    iw_epoch *epoch;
    iw_random random;
    iw_time time, interval;
    double phase_noise_m, code_noise_m, multipath_m; /* at 30 degrees */
    double clock_m;
    size_t band_count; /* 2 leaves out L5Q */
    rig_link links[RIG_SATS];
} rig;

rig rig_open(double interval_s, bool with_orbits, uint64_t seed);
void rig_close(rig *self);

/* Fills the next epoch, for a test to alter before rig_process. */
void rig_observe(rig *self);
const iw_report *rig_process(rig *self);

/* Observes and processes this many epochs, and returns the last report. */
const iw_report *rig_run(rig *self, int epochs);

#endif
