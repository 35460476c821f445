/* Detection thresholds on the rate, by station and elevation (Caamano 2025, eq. 3). */
#ifndef IW_STATION_THRESHOLDS_H
#define IW_STATION_THRESHOLDS_H

#include "base/error.h"
#include "station/level_pair.h"

/* Faster rates are averaged over at least this before they are judged. */
#define IW_STEP_SHORTEST (10 * IW_SECOND)

typedef struct iw_thresholds iw_thresholds;
typedef struct iw_station_thresholds iw_station_thresholds;

typedef struct {
    double mean_mm_s;
    double limit_mm_s; /* a rate further than this from the mean is a detection */
    double sigma_mm_s; /* of a Gaussian that overbounds quiet rates about the mean */
} iw_threshold;

iw_thresholds *iw_thresholds_load(const char *path, iw_error *error);
bool iw_thresholds_save(const iw_thresholds *self, const char *path, iw_error *error);
void iw_thresholds_destroy(iw_thresholds *self);

/* NULL where `self` is NULL, lacks the station, or was derived at an interval that does not fit. */
const iw_station_thresholds *iw_thresholds_find(const iw_thresholds *self, const char *station,
                                                double interval_s);

/* That which was learnt from the network. The default where `self` is NULL or holds none. */
iw_quiet_sky iw_thresholds_quiet_sky(const iw_thresholds *self);

/* The span of those averages: the interval itself, where that is long enough. */
double iw_step_interval_s(double interval_s);

/* With a NULL station, the defaults. They are cautious both ways: a limit low enough to detect,
 * and a sigma high enough that a quiet rate proves little. */
iw_threshold iw_threshold_at(const iw_station_thresholds *station, double elevation_deg, double interval_s);

#endif
