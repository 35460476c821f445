#include "gradient/correlation.h"

#include <stdlib.h>

enum {
    BEFORE_MAX = IW_LEAD_STEPS,
    AFTER_MAX = IW_CORRELATION_STEPS_MAX,
    LAG_MAX = 4, /* either side of the time between the detections */
    SHIFT_MAX = LAG_MAX + 1,
    SHIFTS = SHIFT_MAX + 1,
    SETTLED_CHANGES = 3,
    SAMPLES_MIN = 4,
};
static const double SETTLED_CHANGE = 0.01;

/* A crossing's rates on an even grid. Sample BEFORE_MAX is the detection. Sample i is at SHIFT_MAX + i. */
typedef struct {
    double rates_mm_s[SHIFT_MAX + BEFORE_MAX + AFTER_MAX]; /* 0 where not known */
    double known[SHIFT_MAX + BEFORE_MAX + AFTER_MAX];      /* 1 or 0 */
} series;

typedef struct {
    double coefficient;
    int lag;
} peak;

static iw_time detection_time(const iw_crossing *crossing)
{
    return crossing->steps[crossing->first].end;
}

static iw_time step_span(const iw_crossing *crossing)
{
    return detection_time(crossing) - crossing->steps[crossing->first].start;
}

/* One past the last sample of its series. */
static int series_end(const iw_crossing *crossing, iw_time span)
{
    iw_time after = 1 + (crossing->steps[crossing->count - 1].end - detection_time(crossing)) / span;
    return BEFORE_MAX + (after < AFTER_MAX ? (int)after : AFTER_MAX);
}

/* Interpolates, so that stations with different intervals compare, and a slip's gap is bridged. */
static void resample(const iw_crossing *crossing, iw_time span, int end, series *grid)
{
    const iw_step *step = crossing->steps;
    iw_time time = detection_time(crossing) - BEFORE_MAX * span;
    for (int i = 0; i < end; i++, time += span) {
        if (time < crossing->steps->end) {
            continue;
        }
        while (step->end < time) {
            step++;
        }
        double rate_mm_s = step->rate_mm_s;
        if (step->end > time) {
            double share = (double)(step->end - time) / (double)(step->end - step[-1].end);
            rate_mm_s += share * (step[-1].rate_mm_s - step->rate_mm_s);
        }
        grid->rates_mm_s[SHIFT_MAX + i] = rate_mm_s;
        grid->known[SHIFT_MAX + i] = 1.0;
    }
}

/* Running sums of x[i] with each of y[i - SHIFT_MAX] to y[i], side by side for vector instructions. */
typedef struct {
    double count[SHIFTS], x[SHIFTS], y[SHIFTS], xx[SHIFTS], yy[SHIFTS], xy[SHIFTS];
    double spread[SHIFTS], coefficient[SHIFTS]; /* the second means nothing unless the first is positive */
} sums;

/* Pearson's, of a[i] with b[i + lag], using neither series from `end` on. */
typedef struct {
    const series *a, *b;
    int end;
    sums a_later, b_later;
} correlogram;

static void add_sample(sums *restrict self, const series *xs, const series *ys, int index)
{
    if (xs->known[SHIFT_MAX + index] == 0.0) {
        return;
    }
    double x = xs->rates_mm_s[SHIFT_MAX + index];
    const double *y = &ys->rates_mm_s[index];
    const double *known = &ys->known[index];
    for (int i = 0; i < SHIFTS; i++) {
        self->count[i] += known[i];
        self->x[i] += known[i] * x;
        self->xx[i] += known[i] * (x * x);
        self->y[i] += y[i];
        self->yy[i] += y[i] * y[i];
        self->xy[i] += x * y[i];
    }
}

static void lengthen(correlogram *self)
{
    add_sample(&self->a_later, self->a, self->b, self->end);
    add_sample(&self->b_later, self->b, self->a, self->end);
    self->end++;
}

static void conclude(sums *self)
{
    for (int i = 0; i < SHIFTS; i++) {
        double count = self->count[i], x = self->x[i], y = self->y[i];
        self->spread[i] = (count * self->xx[i] - x * x) * (count * self->yy[i] - y * y);
        self->coefficient[i] = (count * self->xy[i] - x * y) / sqrt(self->spread[i]);
    }
}

static inline double coefficient_at(const correlogram *self, int lag)
{
    const sums *sum = lag > 0 ? &self->b_later : &self->a_later;
    int i = SHIFT_MAX - abs(lag);
    bool counts = self->end - abs(lag) > BEFORE_MAX && sum->count[i] >= SAMPLES_MIN && sum->spread[i] > 0.0;
    return !counts ? 0.0 : sum->coefficient[i] < 1.0 ? sum->coefficient[i] : 1.0;
}

/* Of equal peaks, that at no lag wins, and then the earliest. */
static peak find_peak(correlogram *self)
{
    conclude(&self->a_later);
    conclude(&self->b_later);
    peak best = {coefficient_at(self, 0), 0};
#pragma GCC unroll 9
    for (int lag = -LAG_MAX; lag <= LAG_MAX; lag++) {
        double coefficient = lag != 0 ? coefficient_at(self, lag) : 0.0;
        best.lag = coefficient > best.coefficient ? lag : best.lag;
        best.coefficient = coefficient > best.coefficient ? coefficient : best.coefficient;
    }
    return best;
}

/* Stops at the first window that has settled, so that a later sample cannot undo convergence. False as soon
 * as none up to `longest` can. */
static bool settle(correlogram *self, int longest, peak *best)
{
    int calm = 0;
    while (self->end <= BEFORE_MAX) {
        lengthen(self);
    }
    *best = find_peak(self);
    while (calm < SETTLED_CHANGES && self->end + SETTLED_CHANGES - calm <= longest) {
        lengthen(self);
        peak next = find_peak(self);
        calm = fabs(next.coefficient - best->coefficient) < SETTLED_CHANGE ? calm + 1 : 0;
        *best = next;
    }
    return calm == SETTLED_CHANGES;
}

/* The top of a parabola through the peak and its neighbours, in samples from the peak. */
static double interpolate_peak(const correlogram *self, peak best)
{
    double before = coefficient_at(self, best.lag - 1);
    double after = coefficient_at(self, best.lag + 1);
    double curvature = before - 2.0 * best.coefficient + after;
    return curvature < 0.0 ? fmax(-0.5, fmin(0.5, 0.5 * (before - after) / curvature)) : 0.0;
}

iw_correlation iw_correlate(const iw_crossing *first, const iw_crossing *second, iw_method method)
{
    iw_time span = step_span(first) > step_span(second) ? step_span(first) : step_span(second);
    double span_s = iw_time_to_seconds(span);
    series a = {0}, b = {0};
    int first_end = series_end(first, span), second_end = series_end(second, span);
    int longest = first_end < second_end ? first_end : second_end;
    resample(first, span, longest, &a);
    resample(second, span, longest, &b);
    peak best;
    correlogram lags = {.a = &a, .b = &b};
    if (!settle(&lags, longest, &best)) {
        return (iw_correlation){.converged = false};
    }
    iw_correlation result = {.coefficient = best.coefficient, .converged = true};
    result.delay_s = iw_time_to_seconds(detection_time(second) - detection_time(first)) + best.lag * span_s;
    if (method == IW_METHOD_REFINED) {
        /* A sharp edge makes a cusp, which a parabola misplaces; the edges themselves time it better. */
        double edges_s = iw_time_to_seconds(iw_crossing_entry(second) - iw_crossing_entry(first));
        result.delay_s += interpolate_peak(&lags, best) * span_s;
        result.delay_s = fabs(edges_s - result.delay_s) <= span_s ? edges_s : result.delay_s;
    }
    return result;
}
