/* What a report looks like when its station has gone wrong. A bound is the least that any station's quiet
 * data can prove, so data that is falsely quiet matters most. */
#ifndef IW_ENGINE_SYMPTOMS_H
#define IW_ENGINE_SYMPTOMS_H

#include "engine/aligner.h"
#include "engine/feed.h"
#include "engine/stuck_values.h"

/* What one station said last. Starts zeroed. */
typedef struct {
    bool has_position;
    iw_geodetic position; /* where it belongs; its first report sets this unless the caller has */
    iw_stuck_values rates_mm_s, levels_m;
} iw_station_habits;

/* From the report and the station's past, which it brings up to date. */
iw_fault iw_symptoms_of_report(iw_station_habits *habits, const iw_report *report);

/* From comparing the stations. `faults` has one for each report; those that are set stay, and have no say. */
void iw_symptoms_of_epoch(const iw_aligned_epoch *epoch, iw_fault *faults);

#endif
