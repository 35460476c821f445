#include "gradient/correlation.h"

enum {
    BEFORE_MAX = IW_LEAD_STEPS,
    AFTER_MAX = IW_CORRELATION_STEPS_MAX,
    LAG_MAX = 4, /* either side of the time between the detections */
    SETTLED_CHANGES = 3,
    SAMPLES_MIN = 4,
};
static const double SETTLED_CHANGE = 0.01;

/* A crossing's rates on an even grid. Index BEFORE_MAX is the detection. */
typedef struct {
    int first, end;
    double rates_mm_s[BEFORE_MAX + AFTER_MAX];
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

/* Interpolates, so that stations with different intervals compare, and a slip's gap is bridged. */
static series resample(const iw_crossing *crossing, iw_time span)
{
    series grid = {.first = BEFORE_MAX};
    const iw_step *step = crossing->steps;
    const iw_step *last = step + crossing->count - 1;
    for (int i = 0; i < BEFORE_MAX + AFTER_MAX; i++) {
        iw_time time = detection_time(crossing) + (i - BEFORE_MAX) * span;
        if (time > last->end || time < crossing->steps->end) {
            continue;
        }
        while (step->end < time) {
            step++;
        }
        grid.rates_mm_s[i] = step->rate_mm_s;
        if (step->end > time) {
            double share = (double)(step->end - time) / (double)(step->end - step[-1].end);
            grid.rates_mm_s[i] += share * (step[-1].rate_mm_s - step->rate_mm_s);
        }
        grid.first = grid.end > 0 ? grid.first : i;
        grid.end = i + 1;
    }
    return grid;
}

/* Running sums of a[i] with b[i + lag]. */
typedef struct {
    int next; /* i */
    double count, a, b, aa, bb, ab;
} sums;

/* Pearson's, at each lag and one more either side, using neither series from `end` on. */
typedef struct {
    const series *a, *b;
    int end;
    sums by_lag[2 * LAG_MAX + 3];
} correlogram;

static double coefficient_at(correlogram *self, int lag)
{
    sums *sum = &self->by_lag[lag + LAG_MAX + 1];
    int until = lag > 0 ? self->end - lag : self->end;
    for (; sum->next < until; sum->next++) {
        if (sum->next >= self->a->first && sum->next + lag >= self->b->first) {
            double a = self->a->rates_mm_s[sum->next];
            double b = self->b->rates_mm_s[sum->next + lag];
            *sum = (sums){sum->next,       sum->count + 1.0, sum->a + a,     sum->b + b,
                          sum->aa + a * a, sum->bb + b * b,  sum->ab + a * b};
        }
    }
    if (sum->count < SAMPLES_MIN || until + (lag < 0 ? lag : 0) <= BEFORE_MAX) {
        return 0.0;
    }
    double spread = (sum->count * sum->aa - sum->a * sum->a) * (sum->count * sum->bb - sum->b * sum->b);
    double coefficient = spread > 0.0 ? (sum->count * sum->ab - sum->a * sum->b) / sqrt(spread) : 0.0;
    return coefficient < 1.0 ? coefficient : 1.0;
}

static peak find_peak(correlogram *self)
{
    peak best = {coefficient_at(self, 0), 0};
    for (int lag = -LAG_MAX; lag <= LAG_MAX; lag++) {
        double coefficient = lag != 0 ? coefficient_at(self, lag) : 0.0;
        if (coefficient > best.coefficient) {
            best = (peak){coefficient, lag};
        }
    }
    return best;
}

/* Stops at the first window that has settled, so that a later sample cannot undo convergence. False if none
 * has. */
static bool settle(correlogram *self, peak *best)
{
    int longest = self->a->end < self->b->end ? self->a->end : self->b->end;
    int calm = 0;
    *best = find_peak(self);
    while (self->end < longest && calm < SETTLED_CHANGES) {
        self->end++;
        peak next = find_peak(self);
        calm = fabs(next.coefficient - best->coefficient) < SETTLED_CHANGE ? calm + 1 : 0;
        *best = next;
    }
    return calm == SETTLED_CHANGES;
}

/* The top of a parabola through the peak and its neighbours, in samples from the peak. */
static double interpolate_peak(correlogram *self, peak best)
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
    series a = resample(first, span);
    series b = resample(second, span);
    peak best;
    correlogram lags = {.a = &a, .b = &b, .end = BEFORE_MAX + 1};
    iw_correlation result = {.converged = settle(&lags, &best)};
    result.coefficient = best.coefficient;
    result.delay_s = iw_time_to_seconds(detection_time(second) - detection_time(first)) + best.lag * span_s;
    if (method == IW_METHOD_REFINED) {
        /* A sharp edge makes a cusp, which a parabola misplaces; the edges themselves time it better. */
        double edges_s = iw_time_to_seconds(iw_crossing_entry(second) - iw_crossing_entry(first));
        result.delay_s += interpolate_peak(&lags, best) * span_s;
        result.delay_s = fabs(edges_s - result.delay_s) <= span_s ? edges_s : result.delay_s;
    }
    return result;
}
