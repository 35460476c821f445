/* A TCP connection for each station, as its agent would have, and one subscriber. */
#ifndef LIVE_LINKS_H
#define LIVE_LINKS_H

#include "engine/feed.h"
#include "estimator.h"

typedef struct links links;

/* The handler gets each record of the feed but the rates. NULL where there are too few descriptors. */
links *links_new(const estimator *server, size_t station_count, iw_feed_handler handler, void *context,
                 iw_error *error);
void links_destroy(links *self);

/* Encoding is apart from sending, so that it takes no core from the estimator while that is timed. */
void links_prepare(links *self, size_t station, const iw_report *report);
void links_send(links *self, size_t station);

/* Reads the feed until this time of the steady clock. */
void links_listen(links *self, iw_time until);

#endif
