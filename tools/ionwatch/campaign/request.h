/* The options that `validate`, `coverage` and `calibrate overbound` share, worked out into a campaign. */
#ifndef IW_TOOLS_CAMPAIGN_REQUEST_H
#define IW_TOOLS_CAMPAIGN_REQUEST_H

#include "cluster/checkpoint.h"
#include "sim/campaign/campaign.h"

typedef struct {
    const char *profile_name;
    iw_places stations, sites;
    long seed, trials, threads, interval_s;
    iw_option options[6], trial_options[3]; /* for an iw_usage; they point into this struct */
    iw_checkpoint checkpoint;

    /* Owned. The campaign refers to them, and the command sets the rest of it. */
    iw_profile *profile;
    iw_thresholds *thresholds;
    iw_campaign campaign;
} iw_campaign_request;

/* Call before the command line is parsed. */
void iw_campaign_request_init(iw_campaign_request *self, long trials, int argc, char **argv);

iw_option iw_campaign_site_option(iw_campaign_request *self);

/* Once `profile` is loaded: takes the stations from the recording, the options, the profile, or else São
 * Paulo, and settles the sites. `recording` may be empty. */
bool iw_campaign_request_prepare(iw_campaign_request *self, iw_operands recording, iw_error *error);

/* Calibrates thresholds first, unless `thresholds` is set. Only the leading rank's score is whole. The caller
 * destroys it. */
iw_score *iw_campaign_request_run(iw_campaign_request *self, iw_error *error);

/* Removes the checkpoint if the run is `finished`, with its results written. */
void iw_campaign_request_clear(iw_campaign_request *self, bool finished);

#endif
