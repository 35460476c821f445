/* Quiet rates by elevation bin, in fixed memory, and the thresholds that follow (Caamano 2025, eq. 3). */
#ifndef IW_STATION_RATE_HISTOGRAM_H
#define IW_STATION_RATE_HISTOGRAM_H

#include "station/threshold_table.h"

enum {
    IW_RATE_CELLS = 900
};

typedef struct {
    uint64_t total;
    uint64_t counts[IW_RATE_CELLS];
} iw_rate_bin;

/* Start from {0}. */
typedef struct {
    iw_rate_bin bins[IW_ELEVATION_BINS];
} iw_rate_histogram;

void iw_rate_histogram_add(iw_rate_histogram *self, double elevation_deg, double rate_mm_s);
void iw_rate_histogram_merge(iw_rate_histogram *self, const iw_rate_histogram *other);

/* A thin bin borrows its neighbours' samples, and failing that has the default threshold. */
iw_threshold_bin iw_rate_histogram_threshold(const iw_rate_histogram *self, size_t bin, double interval_s,
                                             double false_alert_probability);

#endif
