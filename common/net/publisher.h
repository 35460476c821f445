/* The estimator's end of the feed. Live, a slow subscriber loses messages and delays nobody. In a replay none
 * is lost: what cannot be sent is held, and the caller waits until iw_publisher_flush succeeds. */
#ifndef IW_NET_PUBLISHER_H
#define IW_NET_PUBLISHER_H

#include "engine/feed.h"
#include "net/gate.h"

typedef struct iw_publisher iw_publisher;

/* `gate` must outlive it. `live` is what the messages say of themselves. */
iw_publisher *iw_publisher_new(iw_loop *loop, const char *endpoint, const iw_gate *gate, bool lossless,
                               bool live, iw_error *error);
void iw_publisher_destroy(iw_publisher *self);

/* Returns the FeedMessage, valid until the next call. */
iw_bytes iw_publisher_send(iw_publisher *self, const iw_feed_record *record);

/* Starts a new instance, as after a restart. */
void iw_publisher_renew(iw_publisher *self);

/* Sends what is held. True once nothing is. */
bool iw_publisher_flush(iw_publisher *self);

/* Makes the loop's destruction wait until every subscriber has been sent everything. */
void iw_publisher_deliver_before_closing(iw_publisher *self);

/* Subscriptions that take some site's gradient messages. */
long iw_publisher_subscriber_count(const iw_publisher *self);

bool iw_publisher_has_rates_subscriber(const iw_publisher *self);

/* How often a subscriber's queue has filled, so that it began to lose messages. */
uint64_t iw_publisher_stall_count(const iw_publisher *self);

const char *iw_publisher_endpoint(const iw_publisher *self);

#endif
