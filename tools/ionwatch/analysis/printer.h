/* The feed on standard output: JSON lines, or words for a person. */
#ifndef IW_TOOLS_PRINTER_H
#define IW_TOOLS_PRINTER_H

#include "base/options.h"
#include "engine/summary.h"
#include "engine/ticker.h"
#include "sbas/grid_files.h"

/* Start from {0}, with any of the flags set. */
typedef struct {
    bool json;
    bool heartbeats; /* they depend on timing, so output that must be repeatable leaves them out */
    bool narrates;   /* without JSON: print epochs as they come, and not only the summary */
    iw_ticker ticker;
    iw_summary *summary;
    iw_grid_file_settings file_settings;
    iw_grid_files *files;
} iw_printer;

iw_option iw_printer_json_option(iw_printer *self);

/* The table of --ems and --ionex, and the opening of the files that they name. */
const iw_option *iw_printer_file_options(iw_printer *self);
bool iw_printer_open_files(iw_printer *self, iw_error *error);

/* An iw_feed_handler. */
void iw_printer_take(void *printer, const iw_feed_record *record);

/* If the run was `good`, puts the files in place and prints any summary. Releases everything.
 * False if the run was not good, or a file cannot be written. */
bool iw_printer_finish(iw_printer *self, bool good, iw_error *error);

#endif
