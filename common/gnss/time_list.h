/* Items in order of time. The spare room moves to wherever items are being added, so files cost no more in
 * reverse order than in order. */
#ifndef IW_GNSS_TIME_LIST_H
#define IW_GNSS_TIME_LIST_H

#include <stddef.h>

#include "base/gps_time.h"

/* Set `item_size`, and zero the rest; release `bytes` with free(). Each item begins with its time. */
typedef struct {
    size_t item_size;
    char *bytes;
    size_t count, capacity;
    size_t gap; /* the index of the item before which the spare room lies */
} iw_time_list;

/* Valid until the next insertion or gathering. */
void *iw_time_list_at(const iw_time_list *self, size_t index);

/* The index of the first item that is not before `time`. */
size_t iw_time_list_first_from(const iw_time_list *self, iw_time time);

void iw_time_list_insert(iw_time_list *self, size_t index, const void *item);

/* The items as one array. */
void *iw_time_list_gather(iw_time_list *self);

/* Drops all but the items from `first` up to `end`. */
void iw_time_list_keep(iw_time_list *self, size_t first, size_t end);

#endif
