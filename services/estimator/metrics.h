/* The estimator's state in Prometheus's text format. */
#ifndef IW_ESTIMATOR_METRICS_H
#define IW_ESTIMATOR_METRICS_H

#include "engine/feed.h"

/* What the status does not hold. Starts zeroed; release with iw_metrics_clear. */
typedef struct {
    iw_name_table sites;
    uint64_t epochs;
    bool has_grid, extreme_storm, moderate_storm;
    bool reload_refused;
} iw_metrics;

void iw_metrics_take(iw_metrics *self, const iw_feed_record *record);
void iw_metrics_write(const iw_metrics *self, const iw_status *status, iw_time now, FILE *stream);
void iw_metrics_clear(iw_metrics *self);

#endif
