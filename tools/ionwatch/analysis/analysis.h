/* The engine over a command line's PATH..., for every command that takes "analyze's flags":
 *
 *     iw_engine_settings_init(&settings);             // then put settings.options in the iw_usage
 *     iw_analyze(&settings, paths, handler, context, &error);
 *     iw_engine_settings_clear(&settings);
 */
#ifndef IW_TOOLS_ANALYSIS_H
#define IW_TOOLS_ANALYSIS_H

#include "engine/engine.h"
#include "reports.h"

/* Loads the settings, and gives `handler` the feed in order. Its last record is a status marked `ended`. */
bool iw_analyze(iw_engine_settings *settings, iw_operands paths, iw_feed_handler handler, void *context,
                iw_error *error);

typedef struct {
    iw_reports *reports;
    iw_places stations; /* those whose position is known */
    bool added_centre;  /* as the only one of the settings' sites, since nobody named any */
} iw_analysis_input;

/* The first half of iw_analyze: loads the settings and opens the paths. Close it even after a failure. */
bool iw_analysis_input_open(iw_analysis_input *self, iw_engine_settings *settings, iw_operands paths,
                            iw_error *error);
void iw_analysis_input_close(iw_analysis_input *self);

#endif
