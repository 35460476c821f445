/* The running, vectorised correlation against GSL's Pearson coefficient, taken afresh for each window. */
#include <gsl/gsl_statistics_double.h>

#include "base/random.h"
#include "check.h"
#include "gradient/correlation.h"

enum {
    STEPS_MAX = IW_LEAD_STEPS + IW_CORRELATION_STEPS_MAX,
    LAG_MAX = 4,
    SPAN_S = 15,
};

typedef struct {
    iw_crossing crossing;
    iw_step steps[STEPS_MAX];
    double rates_mm_s[STEPS_MAX]; /* the detection is at IW_LEAD_STEPS */
    int first, end;
} pulse;

static void draw_pulse(pulse *self, iw_random *random)
{
    self->first = (int)(iw_random_bits(random) % IW_LEAD_STEPS);
    self->end = IW_LEAD_STEPS + 1 + (int)(iw_random_bits(random) % IW_CORRELATION_STEPS_MAX);
    double middle = iw_random_uniform(random, 9.0, 14.0);
    for (int i = self->first; i < self->end; i++) {
        self->rates_mm_s[i] = 30.0 * exp(-(i - middle) * (i - middle) / 8.0) + iw_random_normal(random);
        iw_time end = IW_WEEK + IW_SECOND * SPAN_S * i;
        self->steps[i] =
            (iw_step){.start = end - SPAN_S * IW_SECOND, .end = end, .rate_mm_s = self->rates_mm_s[i]};
    }
    self->crossing = (iw_crossing){.steps = self->steps + self->first,
                                   .first = (size_t)(IW_LEAD_STEPS - self->first),
                                   .count = (size_t)(self->end - self->first)};
}

static double plain_coefficient(const pulse *a, const pulse *b, int lag, int end)
{
    int from = a->first > b->first - lag ? a->first : b->first - lag;
    int count = (lag > 0 ? end - lag : end) - from;
    return count < 4 || end - abs(lag) <= IW_LEAD_STEPS
               ? 0.0
               : gsl_stats_correlation(a->rates_mm_s + from, 1, b->rates_mm_s + from + lag, 1, (size_t)count);
}

static iw_correlation plain_correlation(const pulse *a, const pulse *b)
{
    iw_correlation result = {.coefficient = NAN};
    int calm = 0;
    for (int end = IW_LEAD_STEPS + 1; end <= a->end && end <= b->end && calm < 3; end++) {
        iw_correlation best = {.coefficient = plain_coefficient(a, b, 0, end)};
        for (int lag = -LAG_MAX; lag <= LAG_MAX; lag++) {
            double coefficient = plain_coefficient(a, b, lag, end);
            if (coefficient > best.coefficient) {
                best = (iw_correlation){.coefficient = coefficient, .delay_s = lag * SPAN_S};
            }
        }
        calm = fabs(best.coefficient - result.coefficient) < 0.01 ? calm + 1 : 0;
        result = best;
    }
    result.converged = calm == 3;
    return result.converged ? result : (iw_correlation){0};
}

static void equals_the_plain_correlation(void **state)
{
    (void)state;
    iw_random random = iw_random_start(1, 0);
    int converged = 0;
    for (int trial = 0; trial < 2000; trial++) {
        pulse a, b;
        draw_pulse(&a, &random);
        draw_pulse(&b, &random);
        iw_correlation expected = plain_correlation(&a, &b);
        iw_correlation found = iw_correlate(&a.crossing, &b.crossing, IW_METHOD_PAPER);
        assert_near(found.coefficient, expected.coefficient, 1e-9);
        assert_near(found.delay_s, expected.delay_s, 0.0);
        assert_int_equal(found.converged, expected.converged);
        converged += found.converged;
    }
    assert_in_range(converged, 200, 1800);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(equals_the_plain_correlation)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
