/* The grid's settings, for checkpoints and ranks to agree on. */
#ifndef IW_TOOLS_SBAS_FINGERPRINT_H
#define IW_TOOLS_SBAS_FINGERPRINT_H

#include "cluster/checkpoint.h"
#include "sbas/service.h"

void iw_fingerprint_sbas(iw_checkpoint *checkpoint, const iw_sbas_settings *settings);

#endif
