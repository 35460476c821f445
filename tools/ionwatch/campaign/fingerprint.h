/* What a campaign's result depends on besides its command line, for checkpoints and ranks to agree on. */
#ifndef IW_TOOLS_CAMPAIGN_FINGERPRINT_H
#define IW_TOOLS_CAMPAIGN_FINGERPRINT_H

#include "cluster/checkpoint.h"
#include "sim/campaign/campaign.h"

/* The profile, the places, the thresholds and the shapes. */
void iw_fingerprint_campaign(iw_checkpoint *checkpoint, const iw_campaign *campaign);

/* One epoch of a recording. */
void iw_fingerprint_report(iw_checkpoint *checkpoint, const iw_report *report);

#endif
