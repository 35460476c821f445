/* A station's nominal epochs and interval, learned from the epochs so far. */
#ifndef IW_STATION_CADENCE_H
#define IW_STATION_CADENCE_H

#include <stddef.h>

#include "base/gps_time.h"

/* Over a longer step a wall can come and go, and slips cannot be told from the ionosphere. */
#define IW_INTERVAL_MAX_S 30.0

enum {
    IW_CADENCE_STEPS = 5
};

/* Start from {0}. */
typedef struct {
    iw_time time;      /* of the latest epoch, snapped */
    double interval_s; /* the latest step; after a gap, the usual one */
    bool after_gap;
    size_t epoch_count;
    iw_time steps[IW_CADENCE_STEPS];
} iw_cadence;

/* False, and no change, for a tag that is not later than the last. */
bool iw_cadence_advance(iw_cadence *self, iw_time tag);

#endif
