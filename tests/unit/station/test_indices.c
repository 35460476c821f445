#include "check.h"

#include "station/indices.h"

/* One TECU is 162.37 mm at L1. */
#define MM_S_PER_TECU_MIN (162.372 / 60.0)

/* Satellite 0 holds 1 TECU/min; satellite 1, with an obliquity of 2, swings between 4 and -4 every 30 s. */
static bool add_second(iw_indices *indices, int second, int interval_s, iw_index_window *window)
{
    double swing = (second - 1) / 30 % 2 == 0 ? 4.0 : -4.0;
    iw_sample samples[2] = {
        {0, IW_RATE_OK, .rate_mm_s = MM_S_PER_TECU_MIN, .orbit = IW_ORBIT_OK,
         .sight = {90.0, .obliquity = 1.0}},
        {1, IW_RATE_OK, .rate_mm_s = swing * MM_S_PER_TECU_MIN, .orbit = IW_ORBIT_OK,
         .sight = {24.0, .obliquity = 2.0}},
    };
    iw_report report = {.time = IW_WEEK + second * IW_SECOND,
                        .interval_s = interval_s,
                        .sample_count = 2,
                        .samples = samples};
    return iw_indices_add(indices, &report, window);
}

static void the_indices_do_not_depend_on_the_interval(void **state)
{
    (void)state;
    static const int INTERVALS_S[] = {1, 5, 15, 30};
    for (size_t i = 0; i < 4; i++) {
        iw_indices *indices = iw_indices_new(300.0, 20.0);
        iw_index_window window = {0};
        for (int second = INTERVALS_S[i]; second <= 300; second += INTERVALS_S[i]) {
            assert_int_equal(add_second(indices, second, INTERVALS_S[i], &window), second == 300);
        }
        assert_int_equal(window.end, IW_WEEK + 5 * IW_MINUTE);
        assert_near(window.aatr_tecu_min, 1.0, 1e-4);
        assert_near(window.roti_tecu_min, 2.0, 1e-4);
        assert_near(window.roti_max_tecu_min, 4.0, 1e-4);
        assert_int_equal(window.roti_max_sat, 1);
        assert_false(iw_indices_finish(indices, &window));
        iw_indices_destroy(indices);
    }
}

static void a_gap_ends_a_window_and_too_few_rates_give_no_roti(void **state)
{
    (void)state;
    iw_indices *indices = iw_indices_new(300.0, 20.0);
    iw_index_window window = {0};
    assert_false(add_second(indices, 30, 30, &window));
    assert_true(add_second(indices, 930, 30, &window));
    assert_int_equal(window.end, IW_WEEK + 5 * IW_MINUTE);
    assert_true(isnan(window.roti_tecu_min));
    iw_indices_destroy(indices);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_indices_do_not_depend_on_the_interval),
        cmocka_unit_test(a_gap_ends_a_window_and_too_few_rates_give_no_roti),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
