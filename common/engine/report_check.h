/* What a report must be before any mathematics sees it, whether it came from a file or from the network. */
#ifndef IW_ENGINE_REPORT_CHECK_H
#define IW_ENGINE_REPORT_CHECK_H

#include "station/report.h"

bool iw_report_check(const iw_report *report, iw_error *error);

/* After the start of GPS time, and early enough that sums of times cannot overflow. */
bool iw_time_is_plausible(iw_time time);

/* On the Earth, within 10 km of the ellipsoid. */
bool iw_position_is_plausible(iw_geodetic position);

#endif
