/* The feed on standard output: JSON lines, or words for a person. */
#ifndef IW_TOOLS_PRINTER_H
#define IW_TOOLS_PRINTER_H

#include "base/options.h"
#include "engine/summary.h"
#include "engine/ticker.h"

/* Start from {0}, with any of the flags set. */
typedef struct {
    bool json;
    bool heartbeats; /* they depend on timing, so output that must be repeatable leaves them out */
    bool narrates;   /* without JSON: print epochs as they come, and not only the summary */
    iw_ticker ticker;
    iw_summary *summary;
} iw_printer;

iw_option iw_printer_json_option(iw_printer *self);

/* An iw_feed_handler. */
void iw_printer_take(void *printer, const iw_feed_record *record);

/* Prints the summary, if the run was `good` and is for a person, and releases everything. */
void iw_printer_finish(iw_printer *self, bool good);

#endif
