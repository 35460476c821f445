/* The connection to one estimator. Unlike net/subscriber.h it needs no event loop and takes no signals, since
 * it runs inside other people's programs. */
#ifndef IW_CLIENT_LINK_H
#define IW_CLIENT_LINK_H

#include "net/feed_codec.h"
#include "net/keys.h"

typedef struct iw_link iw_link;

typedef enum {
    IW_LINK_IDLE,    /* nothing is waiting */
    IW_LINK_SKIPPED, /* a repeat, or a kind of message from a newer estimator */
    IW_LINK_DAMAGED,
    IW_LINK_RECORD,
} iw_link_result;

typedef struct {
    iw_envelope envelope;
    iw_feed_record record;
    bool follows_gap;
    iw_error trouble; /* for a person; empty where there is none */
} iw_link_message;

/* `keys` are loaded, or name no files. `topics` ends with NULL. */
iw_link *iw_link_open(void *zmq_context, const char *endpoint, const iw_client_keys *keys,
                      const char *const *topics, iw_error *error);
void iw_link_close(iw_link *self);

/* Signals only edges: once it is readable, receive until IW_LINK_IDLE. */
int iw_link_descriptor(const iw_link *self);

/* Never blocks. The record is valid until the next call. */
iw_link_result iw_link_receive(iw_link *self, iw_link_message *message);

/* Call it each second. True, with words for a person, once when the estimator falls silent. */
bool iw_link_tick(iw_link *self, iw_error *trouble);

#endif
