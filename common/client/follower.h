/* The client as ionwatch's own programs use it: for one site or all, and with the messages themselves. */
#ifndef IW_CLIENT_FOLLOWER_H
#define IW_CLIENT_FOLLOWER_H

#include "client/rules.h"
#include "net/keys.h"

typedef struct iw_follower iw_follower;

/* Each callback may be NULL. */
typedef struct {
    const char *site; /* NULL for all */
    bool bounds_only; /* of the site, with the status, and nothing else */
    bool wants_rates; /* with all sites */
    /* The messages of the estimator in use, each after the rules have taken it. */
    void (*on_record)(void *context, const iw_envelope *envelope, const iw_feed_record *record);
    void (*on_trouble)(void *context, const char *words);
    void *context;
} iw_follower_options;

/* Whether a site may have this name. */
bool iw_follower_check_site(const char *name, iw_error *error);

iw_follower *iw_follower_new(const iw_follower_options *options, iw_error *error);
void iw_follower_destroy(iw_follower *self);

/* Reads the keys' files, if they name any. */
bool iw_follower_connect(iw_follower *self, const char *endpoint, iw_client_keys keys, iw_error *error);

iw_rules *iw_follower_rules(iw_follower *self);
iw_instant iw_instant_now(void);

/* Readable when iw_follower_work is due, and at least each second. */
int iw_follower_descriptor(const iw_follower *self);

/* Never blocks. True where an answer may have changed. */
bool iw_follower_work(iw_follower *self);

#endif
