/* What a set of thresholds holds, for the code that derives, stores and lists them. */
#ifndef IW_STATION_THRESHOLD_TABLE_H
#define IW_STATION_THRESHOLD_TABLE_H

#include "station/thresholds.h"

/* The bins of Caamano 2025, section 7.1: 2 degrees wide from 5 to 55, then 5 to 70, then 10 to 90. */
enum {
    IW_ELEVATION_BINS = 30
};

typedef enum {
    IW_BIN_DEFAULT, /* too few samples at and near this elevation */
    IW_BIN_POOLED,  /* with its neighbours' samples */
    IW_BIN_OWN,
} iw_bin_source;

typedef struct {
    iw_threshold threshold;
    iw_bin_source source;
    uint64_t sample_count;  /* its own */
    uint64_t outlier_count; /* left out, of its own and any pooled samples */
    double inflation;       /* sigma_mm_s over the samples' standard deviation */
} iw_threshold_bin;

struct iw_station_thresholds {
    char station[IW_STATION_NAME_SIZE];
    double interval_s;
    iw_time first_time, last_time;
    double quiet_hours, disturbed_hours;
    iw_threshold_bin bins[IW_ELEVATION_BINS];
};

struct iw_thresholds {
    double false_alert_probability;
    double aatr_limit_tecu_min;
    iw_quiet_sky quiet_sky; /* zero where no two stations were near enough to give one */
    uint64_t quiet_sky_samples;
    size_t count;
    iw_station_thresholds *stations;
};

/* Elevations below the first bin count as in it. */
size_t iw_elevation_bin(double elevation_deg);

/* The lower edge; with IW_ELEVATION_BINS, the last bin's upper edge. */
double iw_elevation_bin_edge_deg(size_t bin);

size_t iw_count_bins(const iw_station_thresholds *station, iw_bin_source source);

bool iw_intervals_agree(double a_s, double b_s);

#endif
