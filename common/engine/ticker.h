/* The feed as it happens, for a person: a line for a site's epoch, and one where a station's standing
 * changes. */
#ifndef IW_ENGINE_TICKER_H
#define IW_ENGINE_TICKER_H

#include <stdio.h>

#include "engine/feed.h"
#include "engine/name_table.h"

/* Starts zeroed. */
typedef struct {
    bool only_changes; /* leaves out an epoch at which no satellite enters or leaves ESTIMATE or WARNING */
    iw_name_table sites, stations;
    iw_storm_state esd, msd;
    bool had_ipm;
} iw_ticker;

void iw_ticker_print(iw_ticker *self, FILE *stream, const iw_feed_record *record);
void iw_ticker_clear(iw_ticker *self);

#endif
