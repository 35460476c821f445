/* The options that describe a GBAS ground station, for each command that screens. */
#ifndef IW_TOOLS_GBAS_STATION_OPTIONS_H
#define IW_TOOLS_GBAS_STATION_OPTIONS_H

#include "base/options.h"
#include "gbas/screening.h"

typedef struct {
    const char *path;
    iw_gbas_method method;
    iw_gbas_settings settings; /* from iw_gbas_options_load */
    iw_option options[3];      /* for an iw_usage; it points into this struct */
} iw_gbas_options;

void iw_gbas_options_init(iw_gbas_options *self);
bool iw_gbas_options_load(iw_gbas_options *self, iw_error *error);

/* Warns where the feed's bounds do not reach as far from the site as the approach that is screened. */
void iw_gbas_options_check_radius(const iw_gbas_options *self, const iw_verdict *verdict);

#endif
