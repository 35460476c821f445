#include "station/rate_histogram.h"

#include "base/statistics.h"

/* Cells are even in asinh(rate / CELL_SCALE_MM_S): 0.01 mm/s wide near zero, and 2% of the rate in the tails.
 */
#define CELL_SCALE_MM_S 0.5
#define CELL_STEP 0.02

/* RINEX rounds phase to 0.001 cycles, so no rate is known better than this over its interval. */
#define SIGMA_FLOOR_MM 0.15

enum {
    SAMPLES_WANTED = 2000,
    SAMPLES_MIN = 500,
    POOL_REACH_MAX = 4,
};

/* Rates closer than this in time share the state of the ionosphere, and count as one. */
#define INDEPENDENT_S 15.0

/* A rate this many times further from the median than all but OUTLIER_SHARE of its side is no part of the
 * quiet tail, but a slip or an event. For a Gaussian that is 8.6 sigma. */
#define OUTLIER_FACTOR 3.0
#define OUTLIER_SHARE 0.002

/* `cell` may have a fraction. */
static double rate_at_mm_s(double cell)
{
    return CELL_SCALE_MM_S * sinh((cell - IW_RATE_CELLS / 2.0) * CELL_STEP);
}

void iw_rate_histogram_add(iw_rate_histogram *self, double elevation_deg, double rate_mm_s)
{
    iw_rate_bin *bin = &self->bins[iw_elevation_bin(elevation_deg)];
    double cell = asinh(rate_mm_s / CELL_SCALE_MM_S) / CELL_STEP + IW_RATE_CELLS / 2.0;
    bin->counts[(size_t)fmin(fmax(cell, 0.0), IW_RATE_CELLS - 1)]++;
    bin->total++;
}

static void merge_bin(iw_rate_bin *self, const iw_rate_bin *other)
{
    self->total += other->total;
    for (size_t cell = 0; cell < IW_RATE_CELLS; cell++) {
        self->counts[cell] += other->counts[cell];
    }
}

void iw_rate_histogram_merge(iw_rate_histogram *self, const iw_rate_histogram *other)
{
    for (size_t bin = 0; bin < IW_ELEVATION_BINS; bin++) {
        merge_bin(&self->bins[bin], &other->bins[bin]);
    }
}

static double independent_count(const iw_rate_bin *rates, double interval_s)
{
    return (double)rates->total * fmin(1.0, interval_s / INDEPENDENT_S);
}

static double quantile_mm_s(const iw_rate_bin *rates, double fraction)
{
    size_t cell = 0;
    for (double below = 0.0; below + (double)rates->counts[cell] < fraction * (double)rates->total; cell++) {
        below += (double)rates->counts[cell];
    }
    return rate_at_mm_s((double)cell + 0.5);
}

static iw_moments moments_without_outliers(const iw_rate_bin *rates)
{
    double median = quantile_mm_s(rates, 0.5);
    double reach = fmax(median - quantile_mm_s(rates, OUTLIER_SHARE),
                        quantile_mm_s(rates, 1.0 - OUTLIER_SHARE) - median);
    iw_moments rest = {0};
    for (size_t cell = 0; cell < IW_RATE_CELLS; cell++) {
        double rate_mm_s = rate_at_mm_s((double)cell + 0.5);
        if (fabs(rate_mm_s - median) <= OUTLIER_FACTOR * reach) {
            iw_moments_merge(&rest, &(iw_moments){.count = rates->counts[cell], .mean = rate_mm_s});
        }
    }
    return rest;
}

static void overbound(const iw_rate_bin *rates, double interval_s, double false_alert_probability,
                      iw_threshold_bin *result)
{
    iw_moments moments = moments_without_outliers(rates);
    result->outlier_count = rates->total - moments.count;
    double edges[IW_RATE_CELLS + 1];
    for (size_t cell = 0; cell <= IW_RATE_CELLS; cell++) {
        edges[cell] = rate_at_mm_s((double)cell) - moments.mean;
    }
    double each_side = false_alert_probability / 2.0;
    double rarest = fmax(each_side, (double)result->outlier_count / (double)rates->total);
    double deviation = fmax(iw_moments_sigma(&moments), SIGMA_FLOOR_MM / interval_s);
    double sigma =
        fmax(deviation, iw_overbound_sigma_of_histogram(rates->counts, edges, IW_RATE_CELLS, rarest));
    result->inflation = sigma / deviation;
    result->threshold = (iw_threshold){
        .mean_mm_s = moments.mean,
        .limit_mm_s = iw_normal_tail_quantile(each_side) * sigma,
        .sigma_mm_s = sigma,
    };
}

iw_threshold_bin iw_rate_histogram_threshold(const iw_rate_histogram *self, size_t bin, double interval_s,
                                             double false_alert_probability)
{
    iw_rate_bin pool = self->bins[bin];
    iw_threshold_bin result = {.source = IW_BIN_OWN, .sample_count = pool.total, .inflation = 1.0};
    for (size_t reach = 1; reach <= POOL_REACH_MAX && independent_count(&pool, interval_s) < SAMPLES_WANTED;
         reach++) {
        result.source = IW_BIN_POOLED;
        if (bin >= reach) {
            merge_bin(&pool, &self->bins[bin - reach]);
        }
        if (bin + reach < IW_ELEVATION_BINS) {
            merge_bin(&pool, &self->bins[bin + reach]);
        }
    }
    if (result.sample_count == 0 || independent_count(&pool, interval_s) < SAMPLES_MIN) {
        result.source = IW_BIN_DEFAULT;
        result.threshold = iw_threshold_at(NULL, iw_elevation_bin_edge_deg(bin), interval_s);
    } else {
        overbound(&pool, interval_s, false_alert_probability, &result);
    }
    return result;
}
