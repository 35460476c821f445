/* Chooses a trial's front after seeing where the bound is low, to be just steeper than it and as well hidden
 * from the stations as can be. */
#ifndef IW_SIM_CAMPAIGN_AIM_H
#define IW_SIM_CAMPAIGN_AIM_H

#include "sim/campaign/campaign.h"

/* Plays the trial's night without a disturbance first. Where no bound is under the model, the front is a
 * random one. The caller clears the result. */
iw_disturbances iw_aim_trial(const iw_campaign *campaign, iw_dataset *recording, uint64_t index);

#endif
