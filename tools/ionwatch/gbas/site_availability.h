/* The GBAS availability of each site of a feed, as JSON lines or as a table. */
#ifndef IW_TOOLS_GBAS_SITE_AVAILABILITY_H
#define IW_TOOLS_GBAS_SITE_AVAILABILITY_H

#include <stdio.h>

#include "engine/feed.h"
#include "engine/name_table.h"
#include "gbas/station_options.h"

/* Set the first two, which must be loaded before the first record. */
typedef struct {
    const iw_gbas_options *station;
    iw_name_table sites;
} iw_site_availability;

/* An iw_feed_handler. */
void iw_site_availability_take(void *availability, const iw_feed_record *record);

void iw_site_availability_write_json(const iw_site_availability *self, FILE *stream);
void iw_site_availability_write_table(const iw_site_availability *self, FILE *stream);
void iw_site_availability_clear(iw_site_availability *self);

#endif
