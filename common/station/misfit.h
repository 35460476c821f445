/* With the right position and time, a station's reduced ranges all change by the receiver's clock alone. The
 * misfit is how far their rates scatter instead. */
#ifndef IW_STATION_MISFIT_H
#define IW_STATION_MISFIT_H

#include "station/report.h"

/* Starts zeroed. */
typedef struct {
    double span_s;
    unsigned step_count;
    double rate_sums_m_s[IW_SAT_COUNT];
    unsigned rate_counts[IW_SAT_COUNT];
    bool has_spread;
    double spread_m_s; /* of the last span */
    double misfit_m_s;
} iw_misfit;

/* Takes an epoch's reduced range rates, one for each of the report's samples and NAN where there is none.
 * Returns the report's `range_misfit_m_s`. */
double iw_misfit_add(iw_misfit *self, const iw_report *report, const double *rates_m_s);

#endif
