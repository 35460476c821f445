/* ROTI and AATR for every station that reports. */
#ifndef IW_ENGINE_ACTIVITY_H
#define IW_ENGINE_ACTIVITY_H

#include <stdio.h>

#include "engine/aligner.h"
#include "engine/name_table.h"
#include "station/indices.h"

typedef struct {
    char station[IW_STATION_NAME_SIZE];
    iw_index_window window;
} iw_station_indices;

/* The windows that one epoch completed. */
typedef struct {
    size_t count;
    iw_station_indices *stations;
} iw_indices_update;

/* Starts zeroed; release with iw_activity_clear. */
typedef struct {
    iw_name_table stations;
    iw_indices_update update;
    size_t capacity;
} iw_activity;

/* NULL unless the epoch completes a window. Valid until the next call. */
const iw_indices_update *iw_activity_add(iw_activity *self, const iw_aligned_epoch *epoch);
void iw_activity_clear(iw_activity *self);

bool iw_index_window_is_empty(const iw_index_window *window);
void iw_indices_write_json(FILE *stream, const char *station, const iw_index_window *window);

#endif
