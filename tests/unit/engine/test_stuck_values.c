#include <math.h>

#include "base/random.h"
#include "check.h"
#include "engine/stuck_values.h"

enum {
    SATELLITES = 12
};

/* Noise rounded to whole steps, from `sigma` on the highest satellite to four times that on the lowest. */
static bool judge_epoch(iw_stuck_values *values, iw_random *random, double sigma, int stuck_count)
{
    for (int sat = 0; sat < SATELLITES; sat++) {
        double noise = sigma * (1.0 + 3.0 * sat / SATELLITES) * iw_random_normal(random);
        iw_stuck_values_add(values, (iw_sat)sat, sat < stuck_count ? 3.0 : round(noise));
    }
    return iw_stuck_values_judge(values);
}

static int epochs_to_notice(double sigma, int healthy_epochs, int stuck_count)
{
    iw_stuck_values values = {0};
    iw_random random = iw_random_start(5, 1);
    for (int epoch = 0; epoch < healthy_epochs; epoch++) {
        assert_false(judge_epoch(&values, &random, sigma, 0));
    }
    int epochs = 1;
    while (epochs < 1000 && !judge_epoch(&values, &random, sigma, stuck_count)) {
        epochs++;
    }
    return epochs;
}

/* One satellite takes its first stuck value, and then ln(1e-8) / ln(chance) repeats. */
static void coarse_rounding_raises_no_alarm_in_a_day_and_hides_no_freeze(void **state)
{
    (void)state;
    assert_in_range(epochs_to_notice(0.8, 86400, SATELLITES), 1, 7);
    assert_in_range(epochs_to_notice(0.8, 86400, 1), 1, 53);
    assert_in_range(epochs_to_notice(5.0, 86400, SATELLITES), 1, 3);
    assert_in_range(epochs_to_notice(5.0, 86400, 1), 1, 13);
}

static void fine_values_are_judged_at_once(void **state)
{
    (void)state;
    assert_in_range(epochs_to_notice(1000.0, 2880, SATELLITES), 1, 2);
    assert_in_range(epochs_to_notice(1000.0, 2880, 1), 1, 5);
}

static void a_station_that_was_never_alive_is_found(void **state)
{
    (void)state;
    assert_in_range(epochs_to_notice(1.0, 0, SATELLITES), 1, 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(coarse_rounding_raises_no_alarm_in_a_day_and_hides_no_freeze),
        cmocka_unit_test(fine_values_are_judged_at_once),
        cmocka_unit_test(a_station_that_was_never_alive_is_found),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
