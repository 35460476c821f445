/* A station's ionospheric activity over windows of time: ROTI, and AATR (Juan 2018, as used by Caamano 2025).
 * Both come from changes of TEC over 30 s, whatever the station's interval, so that stations compare. */
#ifndef IW_STATION_INDICES_H
#define IW_STATION_INDICES_H

#include "station/report.h"

#define IW_INDICES_WINDOW_S 300.0
#define IW_INDICES_MASK_DEG 20.0

typedef struct iw_indices iw_indices;

/* An index is NAN where the window holds too little for it. */
typedef struct {
    iw_time end;          /* a multiple of the window's length; an epoch at the end belongs to the window */
    double aatr_tecu_min; /* RMS of the rate over the obliquity squared, above 5 degrees */
    double roti_tecu_min; /* mean over satellites above the mask of the rate's standard deviation */
    double roti_max_tecu_min; /* of the most disturbed of them */
    iw_sat roti_max_sat;
    size_t roti_sat_count;
    size_t slip_count; /* above the mask */
} iw_index_window;

/* A satellite without an orbit passes any mask and has no part in AATR. */
iw_indices *iw_indices_new(double window_s, double mask_deg);
void iw_indices_destroy(iw_indices *self);

/* Takes one station's reports in time order. True if a window was completed, by this report or by a gap. */
bool iw_indices_add(iw_indices *self, const iw_report *report, iw_index_window *window);

/* Ends the open window early. False if there is none. */
bool iw_indices_finish(iw_indices *self, iw_index_window *window);

/* The end of the window that holds `time`. */
iw_time iw_indices_window_end(const iw_indices *self, iw_time time);

#endif
