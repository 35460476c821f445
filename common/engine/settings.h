/* "analyze's flags": all that decides what the engine says. One table serves every program that runs it,
 * and `replay` hands whatever is in the table on to the estimator. */
#ifndef IW_ENGINE_SETTINGS_H
#define IW_ENGINE_SETTINGS_H

#include "base/options.h"
#include "gradient/monitor.h"
#include "sbas/service.h"

#define IW_DEFAULT_PROFILE "world"

enum {
    IW_ENGINE_OPTIONS_MAX = 24
};

typedef struct {
    /* From the command line. */
    const char *profile_name;
    const char *thresholds_path;
    iw_places sites;
    iw_method method;
    double risk;
    long valid_for_s;
    iw_sbas_settings sbas;
    iw_time date; /* of RTCM recordings */

    bool wants_rates; /* no option: a program sets it, at any time, to get IW_FEED_RATES */

    /* From iw_engine_settings_load. */
    iw_profile *profile;
    iw_thresholds *thresholds;

    iw_option options[IW_ENGINE_OPTIONS_MAX]; /* for an iw_usage; it points into this struct */
} iw_engine_settings;

/* Sets the defaults and the option table. */
void iw_engine_settings_init(iw_engine_settings *self);

/* Reads the files that the options name. */
bool iw_engine_settings_load(iw_engine_settings *self, iw_error *error);

void iw_engine_settings_clear(iw_engine_settings *self);

#endif
