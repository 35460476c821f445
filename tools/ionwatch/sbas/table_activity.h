/* ROTI and AATR from a table's delays, which have no rates of their own. */
#ifndef IW_TOOLS_SBAS_TABLE_ACTIVITY_H
#define IW_TOOLS_SBAS_TABLE_ACTIVITY_H

#include "engine/activity.h"
#include "sbas/ipp.h"

/* Starts zeroed; release with iw_table_activity_clear. */
typedef struct {
    iw_name_table stations;
    iw_indices_update update;
    size_t capacity;
} iw_table_activity;

/* As iw_activity_add, without the stations' names. Delays need an elevation, and a satellite's RINEX name. */
const iw_indices_update *iw_table_activity_add(iw_table_activity *self, const iw_ipp_epoch *epoch);
void iw_table_activity_clear(iw_table_activity *self);

#endif
