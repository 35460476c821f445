/* A run's feed, summed up for a person. */
#ifndef IW_ENGINE_SUMMARY_H
#define IW_ENGINE_SUMMARY_H

#include <stdio.h>

#include "engine/feed.h"

typedef struct iw_summary iw_summary;

iw_summary *iw_summary_new(void);
void iw_summary_destroy(iw_summary *self);

void iw_summary_add(iw_summary *self, const iw_feed_record *record);
void iw_summary_print(const iw_summary *self, FILE *stream);

#endif
