#include "base/statistics.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdbool.h>

double iw_normal_tail_quantile(double probability)
{
    return gsl_cdf_ugaussian_Qinv(probability);
}

void iw_moments_add(iw_moments *self, double value)
{
    double distance = value - self->mean;
    self->count++;
    self->mean += distance / (double)self->count;
    self->squares += distance * (value - self->mean);
}

void iw_moments_merge(iw_moments *self, const iw_moments *other)
{
    if (other->count == 0) {
        return;
    }
    double distance = other->mean - self->mean;
    double share = (double)other->count / (double)(self->count + other->count);
    self->squares += other->squares + distance * distance * (double)self->count * share;
    self->mean += distance * share;
    self->count += other->count;
}

double iw_moments_sigma(const iw_moments *self)
{
    return self->count < 2 ? NAN : sqrt(self->squares / (double)(self->count - 1));
}

void iw_sort(double *values, size_t count)
{
    gsl_sort(values, 1, count);
}

double iw_quantile(const double *sorted, size_t count, double fraction)
{
    return count == 0 ? NAN : gsl_stats_quantile_from_sorted_data(sorted, 1, count, fraction);
}

/* One side of a distribution, walked from the outside in. */
typedef struct {
    double total, rarest;
    double passed;
    double sigma;
} tail_walk;

/* False once the core is reached. The outermost samples always count, however few there are in all. */
static bool walk_inward(tail_walk *self, double distance, double count)
{
    if (count == 0.0) {
        return true;
    }
    self->passed += count;
    double share = self->passed / self->total;
    if (share > self->rarest) {
        double k = iw_normal_tail_quantile(fmin(share, IW_OVERBOUND_TAIL_SHARE));
        self->sigma = fmax(self->sigma, distance / k);
    }
    return share < IW_OVERBOUND_TAIL_SHARE;
}

double iw_overbound_sigma(const double *sorted, size_t count, double rarest)
{
    tail_walk low = {.total = (double)count, .rarest = rarest};
    tail_walk high = low;
    for (size_t i = 0; i < count && walk_inward(&low, -sorted[i], 1.0); i++) {
    }
    for (size_t i = count; i > 0 && walk_inward(&high, sorted[i - 1], 1.0); i--) {
    }
    return fmax(low.sigma, high.sigma);
}

double iw_overbound_sigma_of_histogram(const uint64_t *counts, const double *edges, size_t cell_count,
                                       double rarest)
{
    tail_walk low = {.rarest = rarest};
    for (size_t i = 0; i < cell_count; i++) {
        low.total += (double)counts[i];
    }
    tail_walk high = low;
    for (size_t i = 0; i < cell_count && walk_inward(&low, -edges[i], (double)counts[i]); i++) {
    }
    for (size_t i = cell_count; i > 0 && walk_inward(&high, edges[i], (double)counts[i - 1]); i--) {
    }
    return fmax(low.sigma, high.sigma);
}
