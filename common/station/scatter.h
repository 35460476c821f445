/* The recent variance of a zero-mean series, which an outlier can raise only so fast. */
#ifndef IW_STATION_SCATTER_H
#define IW_STATION_SCATTER_H

/* Start from {0}, or from a prior variance and the number of samples that it is worth. */
typedef struct {
    double variance;
    double count;
} iw_scatter;

static inline double iw_square(double value)
{
    return value * value;
}

/* Unlike fmin and fmax, these compile to one instruction. Neither argument may be NAN. */
static inline double iw_lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double iw_greater(double a, double b)
{
    return a > b ? a : b;
}

/* Remembers about `memory` samples. A square counts as no more than `ceiling`. */
static inline void iw_scatter_add(iw_scatter *self, double square, double ceiling, double memory)
{
    self->count = iw_lesser(self->count + 1.0, memory);
    self->variance += (iw_lesser(square, ceiling) - self->variance) / self->count;
}

#endif
