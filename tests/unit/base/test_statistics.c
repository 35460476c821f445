#include "check.h"

#include <math.h>

#include "base/statistics.h"

/* Quantiles of the normal distribution, as scipy.stats.norm.isf gives them. */
static void normal_quantiles(void **state)
{
    (void)state;
    assert_near(iw_normal_tail_quantile(0.025), 1.959964, 1e-6);
    assert_near(iw_normal_tail_quantile(1e-8), 5.612001, 1e-6);
}

static void moments_merge_and_quantiles_interpolate(void **state)
{
    (void)state;
    double values[] = {9, 4, 2, 4, 5, 4, 7, 5};
    iw_moments parts[2] = {{0}};
    for (size_t i = 0; i < 8; i++) {
        iw_moments_add(&parts[i < 3], values[i]);
    }
    iw_moments_merge(&parts[0], &parts[1]);
    assert_near(parts[0].mean, 5.0, 1e-12);
    assert_near(iw_moments_sigma(&parts[0]), sqrt(32.0 / 7.0), 1e-12);
    iw_sort(values, 8);
    assert_near(iw_quantile(values, 8, 0.5), 4.5, 1e-12);
    assert_true(isnan(iw_quantile(values, 0, 0.5)));
}

static void the_overbound_covers_the_worse_tail(void **state)
{
    (void)state;
    double values[1000];
    for (size_t i = 0; i < 1000; i++) {
        values[i] = -2.0 * iw_normal_tail_quantile(((double)i + 1.0) / 1001.0);
    }
    assert_near(iw_overbound_sigma(values, 1000, 0.0), 2.0, 0.01);
    values[0] = -30.90232; /* ten times the quantile of 1 in 1000 */
    assert_near(iw_overbound_sigma(values, 1000, 0.0), 10.0, 1e-5);
    assert_near(iw_overbound_sigma(values, 1000, 0.0015), 2.0, 0.01);
}

static void a_histogram_is_read_at_its_outer_edges(void **state)
{
    (void)state;
    const uint64_t counts[] = {0, 500, 475, 25};
    const double edges[] = {-9.0, -0.5, 0.0, 0.5, 3.919928};
    assert_near(iw_overbound_sigma_of_histogram(counts, edges, 4, 0.0), 2.0, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(normal_quantiles),
        cmocka_unit_test(moments_merge_and_quantiles_interpolate),
        cmocka_unit_test(the_overbound_covers_the_worse_tail),
        cmocka_unit_test(a_histogram_is_read_at_its_outer_edges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
