/* The connection to one estimator. Unlike net/subscriber.h it needs no event loop and takes no signals, since
 * it runs inside other people's programs. */
#ifndef IW_CLIENT_LINK_H
#define IW_CLIENT_LINK_H

#include "net/feed_check.h"
#include "net/keys.h"

typedef struct iw_link iw_link;

/* `keys` are loaded, or name no files. `topics` ends with NULL. */
iw_link *iw_link_open(void *zmq_context, const char *endpoint, const iw_client_keys *keys,
                      const char *const *topics, iw_error *error);
void iw_link_close(iw_link *self);

/* Signals only edges: once it is readable, receive until nothing is waiting. */
int iw_link_descriptor(const iw_link *self);

/* Never blocks. False where nothing is waiting. */
bool iw_link_receive(iw_link *self, iw_checked_message *message);

/* Call it each second. True, with words for a person, once when the estimator falls silent. */
bool iw_link_tick(iw_link *self, iw_error *trouble);

#endif
