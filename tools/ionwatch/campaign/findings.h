/* A campaign's score, for a person or for a script. */
#ifndef IW_TOOLS_CAMPAIGN_FINDINGS_H
#define IW_TOOLS_CAMPAIGN_FINDINGS_H

#include <stdio.h>

#include "sim/campaign/campaign.h"

void iw_findings_print(const iw_campaign *campaign, const iw_score *score, FILE *stream);
void iw_findings_print_json(const iw_campaign *campaign, const iw_score *score, FILE *stream);

#endif
