/* Searches each satellite's sigma_pr_gnd and ephemeris parameter P for a broadcast that is safe and
 * available. */
#ifndef IW_GBAS_OPTIMISER_H
#define IW_GBAS_OPTIMISER_H

#include "gbas/model.h"

/* True only for a broadcast that has passed every stretch, and whose vertical protection level with all
 * satellites is within the alert limit. The search is local and of bounded length, so it can miss one. */
bool iw_gbas_optimise(const iw_gbas_model *model, iw_gbas_broadcast *broadcast);

#endif
