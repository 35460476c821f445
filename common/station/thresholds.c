#include "station/threshold_table.h"

#include <string.h>

#include "base/memory.h"
#include "station/scatter.h"

enum {
    FIRST_5_DEG_BIN = 25,
    FIRST_10_DEG_BIN = 28,
};

size_t iw_elevation_bin(double elevation_deg)
{
    if (!(elevation_deg > 5.0)) {
        return 0;
    }
    if (elevation_deg < 55.0) {
        return (size_t)((elevation_deg - 5.0) / 2.0);
    }
    if (elevation_deg < 70.0) {
        return FIRST_5_DEG_BIN + (size_t)((elevation_deg - 55.0) / 5.0);
    }
    return FIRST_10_DEG_BIN + (elevation_deg >= 80.0);
}

double iw_elevation_bin_edge_deg(size_t bin)
{
    if (bin < FIRST_5_DEG_BIN) {
        return 5.0 + 2.0 * (double)bin;
    }
    if (bin < FIRST_10_DEG_BIN) {
        return 55.0 + 5.0 * (double)(bin - FIRST_5_DEG_BIN);
    }
    return 70.0 + 10.0 * (double)(bin - FIRST_10_DEG_BIN);
}

bool iw_intervals_agree(double a_s, double b_s)
{
    return fabs(a_s - b_s) <= 0.05 * a_s;
}

iw_quiet_sky iw_thresholds_quiet_sky(const iw_thresholds *self)
{
    return self != NULL && self->quiet_sky.gradient_mm_km > 0.0 ? self->quiet_sky : IW_QUIET_SKY_DEFAULT;
}

double iw_step_interval_s(double interval_s)
{
    return interval_s > 0.0 ? interval_s * ceil(iw_time_to_seconds(IW_STEP_SHORTEST) / interval_s - 1e-6)
                            : 0.0;
}

size_t iw_count_bins(const iw_station_thresholds *station, iw_bin_source source)
{
    size_t count = 0;
    for (size_t bin = 0; bin < IW_ELEVATION_BINS; bin++) {
        count += station->bins[bin].source == source;
    }
    return count;
}

void iw_thresholds_destroy(iw_thresholds *self)
{
    if (self != NULL) {
        free(self->stations);
        free(self);
    }
}

const iw_station_thresholds *iw_thresholds_find(const iw_thresholds *self, const char *station,
                                                double interval_s)
{
    for (size_t i = 0; self != NULL && i < self->count; i++) {
        const iw_station_thresholds *entry = &self->stations[i];
        if (strcmp(entry->station, station) == 0 && iw_intervals_agree(entry->interval_s, interval_s)) {
            return iw_count_bins(entry, IW_BIN_DEFAULT) < IW_ELEVATION_BINS ? entry : NULL;
        }
    }
    return NULL;
}

/* The quiet ionosphere's own rate, which the interval does not change, and phase noise, which it divides.
 * The first clears 99.9% of the rates at Belém by day near solar maximum. */
static iw_threshold default_threshold(double elevation_deg, double interval_s)
{
    double lowness = 1.0 - iw_lesser(iw_greater(elevation_deg, 5.0), 90.0) / 90.0;
    double lowness3 = lowness * lowness * lowness;
    double ionosphere_mm_s = 3.0 + 12.0 * lowness3;
    double noise_mm_s = (15.0 + 60.0 * lowness3) / (interval_s > 0.0 ? interval_s : 1.0);
    double limit_mm_s = sqrt(ionosphere_mm_s * ionosphere_mm_s + noise_mm_s * noise_mm_s);
    return (iw_threshold){.limit_mm_s = limit_mm_s, .sigma_mm_s = limit_mm_s / 2.5};
}

iw_threshold iw_threshold_at(const iw_station_thresholds *station, double elevation_deg, double interval_s)
{
    if (station != NULL && iw_intervals_agree(station->interval_s, interval_s)) {
        const iw_threshold_bin *bin = &station->bins[iw_elevation_bin(elevation_deg)];
        if (bin->source != IW_BIN_DEFAULT) {
            return bin->threshold;
        }
    }
    return default_threshold(elevation_deg, interval_s);
}
