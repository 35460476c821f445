/* The gradient monitor: station reports in, a verdict for each site out. It has no clock, file or socket. */
#ifndef IW_GRADIENT_MONITOR_H
#define IW_GRADIENT_MONITOR_H

#include "gradient/profile.h"
#include "gradient/verdict.h"
#include "gradient/wall.h"
#include "station/thresholds.h"

/* The longest interval, 30 s, and time for the next epoch to reach the user. */
#define IW_DEFAULT_VALID_FOR_S 35

#define IW_MONITOR_SETTLING (8 * IW_MINUTE)

typedef struct iw_monitor iw_monitor;

/* What these point to must outlive the monitor. */
typedef struct {
    const iw_profile *profile;
    const iw_thresholds *thresholds; /* NULL: every station is uncalibrated */
    iw_method method;
    double risk;        /* that a bound is too low; 0 for the default of 1e-8 */
    double valid_for_s; /* how long after its epoch each bound must hold */
    size_t threads_max; /* for a large network; 0 counts as 1. It changes no result. */
} iw_monitor_options;

iw_monitor *iw_monitor_new(const iw_monitor_options *options);
void iw_monitor_destroy(iw_monitor *self);

/* Takes one epoch's reports: all with this time, each station once, in any order. Times must rise.
 * Stations become known by reporting. One that is left out is treated as having seen nothing. */
void iw_monitor_update(iw_monitor *self, iw_time time, const iw_report *const *reports, size_t report_count);

/* The verdict for any site at the last update. It is valid until the next call on this monitor.
 * The monitor remembers each site that it has judged, for the hold. */
const iw_verdict *iw_monitor_judge(iw_monitor *self, const iw_place *site);

/* The same for only those satellites whose `wanted[sat]` is set. A satellite's hold and turn have run their
 * course once it has been wanted for IW_MONITOR_SETTLING. */
const iw_verdict *iw_monitor_judge_some(iw_monitor *self, const iw_place *site, const bool *wanted);

/* Fills `verdicts` with that of each site, which must all differ. */
void iw_monitor_judge_all(iw_monitor *self, const iw_places *sites, const iw_verdict **verdicts);

/* Every wall that is remembered on a satellite, for scoring the estimator. Valid until the next update. */
const iw_wall *iw_monitor_walls(const iw_monitor *self, iw_sat sat, size_t *count);

#endif
