/* Keeps the epochs at whole multiples of an interval, and carries over the losses of lock between them. */
#ifndef IW_GNSS_THINNING_H
#define IW_GNSS_THINNING_H

#include "gnss/observation.h"

/* Set `interval`, or 0 to keep every epoch, and zero the rest. */
typedef struct {
    iw_time interval;
    uint64_t lost[IW_SAT_COUNT]; /* a bit for each signal; two that share one can only cost a rate */
} iw_thinning;

/* False for an epoch that is passed over. */
bool iw_thinning_keep(iw_thinning *self, iw_epoch *epoch);

#endif
