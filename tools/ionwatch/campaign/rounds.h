/* Runs a campaign on all ranks and threads, in rounds that last one period of the checkpoint. After each, the
 * leader adds up the scores, saves them, and deals out what is left. */
#ifndef IW_TOOLS_CAMPAIGN_ROUNDS_H
#define IW_TOOLS_CAMPAIGN_ROUNDS_H

#include "cluster/checkpoint.h"
#include "sim/campaign/campaign.h"

/* The whole score comes to the leader; the other ranks' stays empty. Each trial that misleads is logged. */
bool iw_rounds_run(const iw_campaign *campaign, iw_checkpoint *checkpoint, iw_score *score, iw_error *error);

#endif
