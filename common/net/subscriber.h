/* A user's end of the feed: it checks each message and its sequence, and notices silence. */
#ifndef IW_NET_SUBSCRIBER_H
#define IW_NET_SUBSCRIBER_H

#include "net/feed_codec.h"
#include "net/keys.h"
#include "net/loop.h"

typedef struct iw_subscriber iw_subscriber;

typedef enum {
    IW_FEED_BROKEN, /* by a damaged or lost message, or a restart */
    IW_FEED_SILENT,
} iw_feed_trouble;

typedef struct {
    const char *endpoint;       /* must outlive the subscriber */
    const char *site;           /* NULL for all */
    const iw_client_keys *keys; /* loaded; NULL, or with no file named, for a feed without keys */
    bool wants_rates, only_status;
    void (*on_record)(void *context, const iw_envelope *envelope, const iw_feed_record *record);
    /* Comes before the record that showed the trouble. `words` are for a person. */
    void (*on_trouble)(void *context, iw_feed_trouble trouble, const char *words);
    void *context;
} iw_subscriber_options;

iw_subscriber *iw_subscriber_new(iw_loop *loop, const iw_subscriber_options *options, iw_error *error);
void iw_subscriber_destroy(iw_subscriber *self);

#endif
