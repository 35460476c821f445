/* The largest error that the ionosphere can leave in an aircraft's corrected, carrier-smoothed range. The
 * derivation is in docs/gbas.md. */
#ifndef IW_GBAS_RANGE_ERROR_H
#define IW_GBAS_RANGE_ERROR_H

#include "gbas/settings.h"

/* For any pattern that is nowhere steeper than `slope_mm_km`, spans no more than `depth_m`, and passes at any
 * speed. `depth_m` may be INFINITY. */
double iw_gbas_range_error_m(const iw_gbas_settings *settings, double distance_km, double slope_mm_km,
                             double depth_m);

#endif
