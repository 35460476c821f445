/* Moments, quantiles and Gaussian overbounds. */
#ifndef IW_BASE_STATISTICS_H
#define IW_BASE_STATISTICS_H

#include <stddef.h>
#include <stdint.h>

/* The k that a standard normal exceeds with this probability: 1.96 for 0.025. */
double iw_normal_tail_quantile(double probability);

/* Welford's running mean and variance. Start from {0}. */
typedef struct {
    uint64_t count;
    double mean;
    double squares; /* sum of squared distances from the mean */
} iw_moments;

void iw_moments_add(iw_moments *self, double value);
void iw_moments_merge(iw_moments *self, const iw_moments *other);

/* The sample standard deviation; NAN below two values. */
double iw_moments_sigma(const iw_moments *self);

/* Ascending. No value may be NAN. */
void iw_sort(double *values, size_t count);

/* Interpolates between neighbours, as NumPy does by default. NAN if there are no values. */
double iw_quantile(const double *sorted, size_t count, double fraction);

/* Tail overbounds (Xie 2004, as used by Caamano 2025): the least sigma for which a zero-mean Gaussian has,
 * beyond every value, at least the share of the samples that lie at or beyond it. Each side is judged alone,
 * and only its outer IW_OVERBOUND_TAIL_SHARE of the samples, since no sigma bounds a skewed core. For samples
 * normalised by their mean and standard deviation the result is the inflation factor; it may be below 1.
 *
 * The outermost samples, up to a share `rarest` on each side, are left out: 0 bounds every sample. */
#define IW_OVERBOUND_TAIL_SHARE 0.16

double iw_overbound_sigma(const double *sorted, size_t count, double rarest);

/* Cell i holds the samples from edges[i] to edges[i + 1], and each is taken at the edge further from zero. */
double iw_overbound_sigma_of_histogram(const uint64_t *counts, const double *edges, size_t cell_count,
                                       double rarest);

#endif
