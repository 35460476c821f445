/* The estimator's end of the feed. Live, a slow subscriber loses messages and delays nobody. In a replay none
 * is lost: what cannot be sent is held, and the caller waits until iw_publisher_flush succeeds. */
#ifndef IW_NET_PUBLISHER_H
#define IW_NET_PUBLISHER_H

#include "engine/feed.h"
#include "net/loop.h"

typedef struct iw_publisher iw_publisher;

iw_publisher *iw_publisher_new(iw_loop *loop, const char *endpoint, bool live, iw_error *error);
void iw_publisher_destroy(iw_publisher *self);

/* An iw_feed_handler. */
void iw_publisher_send(void *publisher, const iw_feed_record *record);

/* Sends what is held. True once nothing is. */
bool iw_publisher_flush(iw_publisher *self);

/* Makes the loop's destruction wait until every subscriber has been sent everything. */
void iw_publisher_deliver_before_closing(iw_publisher *self);

/* Subscriptions that take some site's gradient messages. */
long iw_publisher_subscriber_count(const iw_publisher *self);

const char *iw_publisher_endpoint(const iw_publisher *self);

#endif
