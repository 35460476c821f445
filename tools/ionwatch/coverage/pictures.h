/* A coverage survey as GeoJSON, and as a map. */
#ifndef IW_TOOLS_COVERAGE_PICTURES_H
#define IW_TOOLS_COVERAGE_PICTURES_H

#include <stdio.h>

#include "sim/campaign/coverage.h"

void iw_coverage_write_geojson(const iw_coverage *coverage, const iw_campaign *campaign, FILE *stream);
void iw_coverage_write_svg(const iw_coverage *coverage, const iw_campaign *campaign, FILE *stream);

#endif
