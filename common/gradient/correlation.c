#include "gradient/correlation.h"

enum {
    BEFORE_MAX = IW_LEAD_STEPS,
    AFTER_MAX = 16, /* samples from the detection on; later ones would align the far edge, not the near one */
    LAG_MAX = 4,    /* either side of the time between the detections */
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
    for (int i = BEFORE_MAX + AFTER_MAX; i-- > 0;) {
        iw_time time = detection_time(crossing) + (i - BEFORE_MAX) * span;
        if (time > last->end || time < crossing->steps->end) {
            continue;
        }
        for (step = crossing->steps; step->end < time;) {
            step++;
        }
        grid.rates_mm_s[i] = step->rate_mm_s;
        if (step->end > time) {
            double share = (double)(step->end - time) / (double)(step->end - step[-1].end);
            grid.rates_mm_s[i] += share * (step[-1].rate_mm_s - step->rate_mm_s);
        }
        grid.first = i;
        grid.end = grid.end > 0 ? grid.end : i + 1;
    }
    return grid;
}

/* Pearson's, of a[i] with b[i + lag], using neither series from `end` on. */
static double coefficient_at(const series *a, const series *b, int lag, int end)
{
    int from = a->first > b->first - lag ? a->first : b->first - lag;
    int until = lag > 0 ? end - lag : end;
    double count = until - from;
    if (count < SAMPLES_MIN || until + (lag < 0 ? lag : 0) <= BEFORE_MAX) {
        return 0.0;
    }
    double sum_a = 0.0, sum_b = 0.0, sum_aa = 0.0, sum_bb = 0.0, sum_ab = 0.0;
    for (int i = from; i < until; i++) {
        double rate_a = a->rates_mm_s[i];
        double rate_b = b->rates_mm_s[i + lag];
        sum_a += rate_a;
        sum_b += rate_b;
        sum_aa += rate_a * rate_a;
        sum_bb += rate_b * rate_b;
        sum_ab += rate_a * rate_b;
    }
    double spread = (count * sum_aa - sum_a * sum_a) * (count * sum_bb - sum_b * sum_b);
    return spread > 0.0 ? fmin(1.0, (count * sum_ab - sum_a * sum_b) / sqrt(spread)) : 0.0;
}

static peak find_peak(const series *a, const series *b, int end)
{
    peak best = {coefficient_at(a, b, 0, end), 0};
    for (int lag = -LAG_MAX; lag <= LAG_MAX; lag++) {
        double coefficient = lag != 0 ? coefficient_at(a, b, lag, end) : 0.0;
        if (coefficient > best.coefficient) {
            best = (peak){coefficient, lag};
        }
    }
    return best;
}

/* The first window that has settled, so that a later sample cannot undo convergence; else the longest. */
static int settle(const series *a, const series *b, peak *best, bool *converged)
{
    int longest = a->end < b->end ? a->end : b->end;
    int end = BEFORE_MAX + 1;
    int calm = 0;
    *best = find_peak(a, b, end);
    while (end < longest && calm < SETTLED_CHANGES) {
        peak next = find_peak(a, b, ++end);
        calm = fabs(next.coefficient - best->coefficient) < SETTLED_CHANGE ? calm + 1 : 0;
        *best = next;
    }
    *converged = calm == SETTLED_CHANGES;
    return end;
}

/* The top of a parabola through the peak and its neighbours, in samples from the peak. */
static double interpolate_peak(const series *a, const series *b, peak best, int end)
{
    double before = coefficient_at(a, b, best.lag - 1, end);
    double after = coefficient_at(a, b, best.lag + 1, end);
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
    iw_correlation result;
    int end = settle(&a, &b, &best, &result.converged);
    result.coefficient = best.coefficient;
    result.delay_s = iw_time_to_seconds(detection_time(second) - detection_time(first)) + best.lag * span_s;
    if (method == IW_METHOD_REFINED) {
        /* A sharp edge makes a cusp, which a parabola misplaces; the edges themselves time it better. */
        double edges_s = iw_time_to_seconds(iw_crossing_entry(second) - iw_crossing_entry(first));
        result.delay_s += interpolate_peak(&a, &b, best, end) * span_s;
        result.delay_s = fabs(edges_s - result.delay_s) <= span_s ? edges_s : result.delay_s;
    }
    return result;
}

bool iw_correlation_is_growing(const iw_crossing *crossing, iw_time now)
{
    return now - detection_time(crossing) < AFTER_MAX * step_span(crossing);
}
