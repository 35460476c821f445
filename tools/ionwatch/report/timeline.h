/* What each site was told over a run: each satellite's spells in one state. */
#ifndef IW_TOOLS_REPORT_TIMELINE_H
#define IW_TOOLS_REPORT_TIMELINE_H

#include <stdio.h>

#include "engine/name_table.h"
#include "gradient/verdict.h"

/* Starts zeroed. */
typedef struct {
    iw_name_table sites;
} iw_timeline;

void iw_timeline_add(iw_timeline *self, const iw_verdict *verdict);

/* A JSON line of type "timeline" for each site. */
void iw_timeline_write(const iw_timeline *self, FILE *stream);
void iw_timeline_clear(iw_timeline *self);

#endif
