/* The errors of one receiver's tracking of one satellite: noise, multipath, ambiguities, slips and lost lock.
 */
#ifndef IW_SIM_LINK_H
#define IW_SIM_LINK_H

#include "base/gps_time.h"
#include "base/random.h"

/* A first-order Gauss-Markov process of unit variance, over one interval. */
typedef struct {
    double kept, fresh;
} iw_link_decay;

/* What a station's links have in common. */
typedef struct {
    iw_time interval;
    double interval_s;
    double phase_scale, code_scale; /* 1 for a typical station */
    double slips_per_s;
    iw_link_decay phase_multipath, code_multipath;
} iw_link_model;

typedef struct {
    bool is_locked;
    iw_time silent_until;
    double ambiguity_cycles;
    double phase_multipath, code_multipath;
} iw_link_band;

/* Starts zeroed but for `random`. */
typedef struct {
    iw_random random;
    iw_time last_time;
    iw_link_band bands[2];
} iw_link;

typedef struct {
    bool is_tracked, lost_lock;
    double ambiguity_cycles;
    double phase_m, code_m;
} iw_link_error;

iw_link_model iw_link_model_draw(iw_time interval, double noise_scale, double slips_per_hour,
                                 iw_random *random);

/* Advances to `time`. A link that was not stepped one interval earlier locks afresh. */
void iw_link_step(iw_link *self, const iw_link_model *model, iw_time time, double sin_elevation,
                  double scintillation, iw_link_error errors[2]);

#endif
