/* The --storms listing of `grid` and `indices`. */
#ifndef IW_TOOLS_STORM_RANKING_H
#define IW_TOOLS_STORM_RANKING_H

#include "sbas/service.h"
#include "sbas/storm_list.h"
#include "station_input.h"

/* Ranks the list and prints it as CSV or JSON lines. Fails if nothing was measured; `path` is for that
 * message. */
bool iw_storm_ranking_print(iw_storm_list *storms, bool json, const char *path, iw_error *error);

/* The same from observations. Loads and clears `settings`. */
bool iw_storm_ranking_run(const iw_station_input *input, iw_operands paths, iw_sbas_settings *settings,
                          bool json, iw_error *error);

#endif
