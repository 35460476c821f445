/* How often an approach is available under the fixed threat model, and with the feed. */
#ifndef IW_GBAS_AVAILABILITY_H
#define IW_GBAS_AVAILABILITY_H

#include "gbas/screening.h"

typedef struct {
    uint64_t threat_model, with_feed; /* available epochs */
} iw_gbas_count;

typedef struct {
    iw_time start; /* of the hour */
    uint64_t epochs;
    uint64_t galileo_epochs;   /* with any Galileo satellite in view */
    uint64_t withdrawn_epochs; /* with any satellite withdrawn by the feed */
    iw_gbas_count gps, with_galileo;
} iw_gbas_period;

/* One site's. Starts zeroed; release `hours` with free(). */
typedef struct {
    iw_gbas_period total;
    iw_gbas_period *hours;
    size_t hour_count, hour_capacity;
} iw_gbas_availability;

/* Screens one epoch. Epochs must come in order. */
void iw_gbas_availability_add(iw_gbas_availability *self, const iw_gbas_settings *settings,
                              iw_gbas_method method, const iw_verdict *verdict);

#endif
