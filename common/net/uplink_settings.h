/* The options of the agent's end of the station link. */
#ifndef IW_NET_UPLINK_SETTINGS_H
#define IW_NET_UPLINK_SETTINGS_H

#include "net/keys.h"
#include "net/spool.h"

enum {
    IW_ESTIMATORS_MAX = IW_SPOOL_READERS_MAX
};

typedef struct {
    const char *texts[IW_ESTIMATORS_MAX];
    size_t count;
} iw_estimator_texts;

/* It owns nothing. */
typedef struct {
    /* From the options. */
    iw_estimator_texts endpoints, server_key_paths;
    const char *key_path, *spool_folder;
    double spool_limit_mb;

    /* From iw_uplink_settings_load. */
    iw_key_pair keys;
    iw_key server_keys[IW_ESTIMATORS_MAX];

    iw_option options[6]; /* --estimator, --estimator-key, --key, --spool, --spool-limit */
} iw_uplink_settings;

void iw_uplink_settings_init(iw_uplink_settings *self);

/* Checks the options and reads the keys. It changes nothing on disk, so it serves --check and reloading. */
bool iw_uplink_settings_load(iw_uplink_settings *self, iw_error *error);

#endif
