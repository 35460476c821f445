/* The client on a program's event loop, with its troubles and fallbacks told on standard error. */
#ifndef IW_CLIENT_LISTENER_H
#define IW_CLIENT_LISTENER_H

#include "base/options.h"
#include "client/follower.h"
#include "net/loop.h"

typedef struct iw_listener iw_listener;

typedef struct {
    iw_operands endpoints; /* one estimator's, or two */
    const char *site;      /* NULL for all; must outlive the listener */
    iw_client_keys keys;   /* only their paths */
    bool wants_rates;
    bool stops_at_end; /* of a replay */
    void (*on_record)(void *context, const iw_envelope *envelope, const iw_feed_record *record);
    void *context;
} iw_listener_options;

/* Checks a site's name and stores it in a `const char *`. The signature is that of iw_option's `parse`. */
bool iw_listener_parse_site(void *site, const char *name, iw_error *error);

/* It accepts a replay. */
iw_listener *iw_listener_new(iw_loop *loop, const iw_listener_options *options, iw_error *error);
void iw_listener_destroy(iw_listener *self);

const iw_rules *iw_listener_rules(const iw_listener *self);

/* As iw_loop_run. False where a replay ended with nothing for the site. */
bool iw_listener_run(iw_listener *self, iw_error *error);

#endif
