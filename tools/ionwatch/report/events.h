/* A run's measured fronts, with the history of each estimate and the rates about it. */
#ifndef IW_TOOLS_REPORT_EVENTS_H
#define IW_TOOLS_REPORT_EVENTS_H

#include <stdio.h>

#include "engine/feed.h"

typedef struct iw_events iw_events;

iw_events *iw_events_new(void);
void iw_events_destroy(iw_events *self);

void iw_events_take(iw_events *self, const iw_feed_record *record);

/* JSON lines. Each "event" is followed by its "rate-history" and by "gradient" lines that hold only that
 * front, of which any but the steepest events have only the last. A "peak" is followed by its "rate-history".
 */
void iw_events_write(iw_events *self, FILE *stream);

#endif
