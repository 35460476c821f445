/* Streams storm data through the live grid's detectors, and searches each update once its message has lived
 * out its life. */
#ifndef IW_SBAS_THREAT_BUILDER_H
#define IW_SBAS_THREAT_BUILDER_H

#include "sbas/threat_tally.h"
#include "sbas/transfer.h"

typedef struct iw_threat_builder iw_threat_builder;

iw_threat_builder *iw_threat_builder_new(const iw_preset *preset, const iw_threat_options *options);
void iw_threat_builder_destroy(iw_threat_builder *self);

/* Times must rise, and the mask may only grow. */
void iw_threat_builder_add(iw_threat_builder *self, const iw_study_epoch *epoch, const iw_igps *mask);

/* Add nothing afterwards. Both are valid for the builder's life. */
const iw_threat_tally *iw_threat_builder_finish(iw_threat_builder *self);
const iw_igps *iw_threat_builder_mask(const iw_threat_builder *self);

void iw_threat_builder_transfer(iw_threat_builder *self, iw_transfer *transfer);

#endif
