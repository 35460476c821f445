/* Streams storm data through the live grid's detectors, and searches each update once its message has lived
 * out its life. */
#ifndef IW_SBAS_THREAT_BUILDER_H
#define IW_SBAS_THREAT_BUILDER_H

#include "sbas/threat_tally.h"
#include "sbas/transfer.h"

typedef struct iw_threat_builder iw_threat_builder;

/* Several builders that are given the same epochs search the updates in turns. The one with turn 0 collects
 * what the others find. */
iw_threat_builder *iw_threat_builder_new(const iw_preset *preset, const iw_threat_options *options,
                                         size_t turn, size_t builder_count);
void iw_threat_builder_destroy(iw_threat_builder *self);

/* Times must rise, and the mask may only grow. */
void iw_threat_builder_add(iw_threat_builder *self, const iw_study_epoch *epoch, const iw_igps *mask);

/* Add nothing afterwards. Both are valid for the builder's life. */
const iw_threat_tally *iw_threat_builder_finish(iw_threat_builder *self);
const iw_igps *iw_threat_builder_mask(const iw_threat_builder *self);

/* Saving gives away what this builder has found since it last did. Loading adds another's findings. */
void iw_threat_builder_hand_over(iw_threat_builder *self, iw_transfer *transfer);

/* The whole state. Save that of the collecting builder, and load it into all. */
void iw_threat_builder_transfer(iw_threat_builder *self, iw_transfer *transfer);

#endif
