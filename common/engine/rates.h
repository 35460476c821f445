/* Each station's rates beside its thresholds, for those who draw them. No bound depends on this. */
#ifndef IW_ENGINE_RATES_H
#define IW_ENGINE_RATES_H

#include <stdio.h>

#include "engine/aligner.h"
#include "station/thresholds.h"

typedef struct {
    char station[IW_STATION_NAME_SIZE];
    iw_sat sat;
    double rate_mm_s;             /* NAN at the start of an arc, after a gap and at a slip */
    double mean_mm_s, limit_mm_s; /* a rate further than the limit from the mean is a detection */
    double elevation_deg, ipp_lat_deg, ipp_lon_deg;
} iw_rate;

/* Starts zeroed; release `rates` with free(). */
typedef struct {
    iw_time time;
    size_t count, capacity;
    iw_rate *rates; /* by station, then satellite: each that is tracked and has a good orbit */
} iw_rates;

/* `thresholds` may be NULL. */
void iw_rates_fill(iw_rates *self, const iw_aligned_epoch *epoch, const iw_thresholds *thresholds);
void iw_rates_write_json(FILE *stream, const iw_rates *self);

#endif
