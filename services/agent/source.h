/* One station's reports, from files. */
#ifndef IW_AGENT_SOURCE_H
#define IW_AGENT_SOURCE_H

#include "formats/dataset.h"
#include "settings.h"
#include "station/report.h"

typedef struct iw_source iw_source;

/* Fails unless the paths hold orbits and exactly one chosen station, whose position is known. */
iw_source *iw_source_open(const iw_agent_settings *settings, iw_error *error);
void iw_source_destroy(iw_source *self);

const char *iw_source_station(const iw_source *self);

/* The report is valid until the next call. */
iw_read_status iw_source_next(iw_source *self, const iw_report **report, iw_error *error);

/* False, with the reason, where no report so far has had a rate with an orbit. */
bool iw_source_was_usable(const iw_source *self, iw_error *error);

#endif
