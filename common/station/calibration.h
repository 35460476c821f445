/* Derives thresholds from the quiet hours of a stream of reports, in fixed memory for each station. */
#ifndef IW_STATION_CALIBRATION_H
#define IW_STATION_CALIBRATION_H

#include "station/thresholds.h"

typedef struct iw_calibration iw_calibration;

typedef struct {
    double false_alert_probability; /* of each rate, both sides together */
    double aatr_limit_tecu_min;     /* an hour with more is left out */
} iw_calibration_settings;

/* Those of Caamano 2025, sections 5.2 and 7.1. */
#define IW_CALIBRATION_DEFAULTS ((iw_calibration_settings){1e-4, 0.25})

iw_calibration *iw_calibration_new(iw_calibration_settings settings);
void iw_calibration_destroy(iw_calibration *self);

/* Stations may be mixed; each one's reports come in time order. */
void iw_calibration_add(iw_calibration *self, const iw_report *report);

/* Takes over the stations of `other`, which has none of its own, and destroys it. */
void iw_calibration_join(iw_calibration *self, iw_calibration *other);

/* The caller destroys the result. A station with too little quiet data is in it with the default in every
 * bin, which iw_thresholds_find does not count as calibrated. NULL if no station has enough. */
iw_thresholds *iw_calibration_finish(iw_calibration *self, iw_error *error);

#endif
