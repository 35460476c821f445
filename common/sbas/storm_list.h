/* Storms ranked by their ionospheric disturbance index (Sparks 2022, section 8). */
#ifndef IW_SBAS_STORM_LIST_H
#define IW_SBAS_STORM_LIST_H

#include "sbas/grid.h"

/* Disturbances less than this far apart are one storm. */
#define IW_STORM_SEPARATION (6 * IW_HOUR)

typedef struct {
    iw_time start, end, peak_time; /* of the updates whose IPM is above the threshold */
    double idi_s, peak_ipm;
    bool tripped_moderate, tripped_extreme;
} iw_storm;

/* Starts zeroed but for the threshold, which is the preset's; release with iw_storm_list_clear. */
typedef struct {
    double threshold;
    iw_storm *items;
    size_t count, capacity;
    size_t measured_count; /* updates that had an IPM */
    double idi_s;
} iw_storm_list;

/* Takes every update of one grid, in order. */
void iw_storm_list_add(iw_storm_list *self, const iw_grid_update *update);

/* Puts the largest first. Add nothing afterwards. */
void iw_storm_list_rank(iw_storm_list *self);
void iw_storm_list_clear(iw_storm_list *self);

#endif
