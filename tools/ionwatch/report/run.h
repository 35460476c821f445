/* What a run was given, as JSON lines for the report. */
#ifndef IW_TOOLS_REPORT_RUN_H
#define IW_TOOLS_REPORT_RUN_H

#include "engine/feed.h"
#include "engine/settings.h"
#include "pages/assets.h"

/* A line of type "run", with the overbound table in use. */
void iw_run_write_settings(FILE *stream, const iw_engine_settings *settings, iw_operands paths,
                           const iw_assets *assets);

/* The status, and a line of type "thresholds" for each of its stations. */
void iw_run_write_stations(FILE *stream, const iw_engine_settings *settings, const iw_status *status);

#endif
