/* Tells values that are stuck from values that repeat by chance. Phases are rounded: one rate in a thousand
 * from RINEX at 30 s is zero or equals the last, but one in three from RTCM 1004 at 1 Hz. So each station's
 * own chance is learnt, and a run counts only when that chance cannot explain it. */
#ifndef IW_ENGINE_STUCK_VALUES_H
#define IW_ENGINE_STUCK_VALUES_H

#include <stddef.h>

#include "gnss/satellite.h"

/* One quantity of one station. Starts zeroed. */
typedef struct {
    double latest[IW_SAT_COUNT];
    uint8_t runs[IW_SAT_COUNT];
    size_t count, repeats, longest_run; /* in this epoch */
    double past_count, past_repeats;
    double evidence; /* that all satellites are stuck, as a log-likelihood ratio */
} iw_stuck_values;

void iw_stuck_values_add(iw_stuck_values *self, iw_sat sat, double value);

/* Ends an epoch. True where one satellite's values are stuck, or all of them. */
bool iw_stuck_values_judge(iw_stuck_values *self);

#endif
