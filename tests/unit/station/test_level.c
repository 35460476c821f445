#include "check.h"

#include "base/statistics.h"
#include "rig.h"

static double normalised_error(const rig *test, const iw_report *report, int sat)
{
    return (report->samples[sat].level_m - test->links[sat].delay_m) / report->samples[sat].level_sigma_m;
}

/* Over arcs of an hour, from their first epoch. */
static double scatter_of_normalised_errors(double interval_s, double noise_scale)
{
    iw_moments errors = {0};
    rig test = rig_open(interval_s, true, 5);
    test.code_noise_m *= noise_scale;
    test.multipath_m *= noise_scale;
    for (int arc = 0; arc < 12; arc++) {
        for (int epoch = 0; epoch < (int)(3600 / interval_s); epoch++) {
            const iw_report *report = rig_run(&test, 1);
            for (int sat = 0; sat < RIG_SATS; sat++) {
                iw_moments_add(&errors, normalised_error(&test, report, sat));
            }
        }
        rig_observe(&test);
    }
    rig_close(&test);
    return hypot(errors.mean, iw_moments_sigma(&errors));
}

static void the_sigma_is_honest_and_follows_the_stations_noise(void **state)
{
    (void)state;
    assert_near(scatter_of_normalised_errors(30, 1.0), 0.8, 0.25);
    assert_near(scatter_of_normalised_errors(2, 1.0), 0.8, 0.25);
    assert_near(scatter_of_normalised_errors(15, 4.0), 0.8, 0.25);
}

static void without_noise_the_level_is_the_delay(void **state)
{
    (void)state;
    rig test = rig_open(30, true, 1);
    test.phase_noise_m = test.code_noise_m = test.multipath_m = 0.0;
    const iw_sample *sample = &rig_run(&test, 3000)->samples[2];
    assert_near(sample->level_m, test.links[2].delay_m, 1e-6);
    assert_near(sample->level_per_code_m, 3600.0 / (5929.0 - 3600.0), 1e-9); /* 60^2 / (77^2 - 60^2) */
    assert_string_equal(sample->codes, "C1C/C2W");
    assert_true(sample->level_sigma_m > 0.0);
    rig_close(&test);
}

static void a_code_outlier_does_no_lasting_harm(void **state)
{
    (void)state;
    static const int EPOCHS_BEFORE[] = {0, 1, 2, 50};
    for (size_t i = 0; i < 4; i++) {
        rig test = rig_open(30, true, 2);
        rig_run(&test, EPOCHS_BEFORE[i]);
        rig_observe(&test);
        test.epoch->observations[4].signals[1].code_m += 80.0;
        rig_process(&test);
        for (int epoch = 0; epoch < 60; epoch++) {
            assert_near(normalised_error(&test, rig_run(&test, 1), 4), 0.0, 4.0);
        }
        assert_true(rig_run(&test, 1)->samples[4].level_sigma_m < 0.5);
        rig_close(&test);
    }
}

static void the_level_outlives_missing_code_but_not_a_slip(void **state)
{
    (void)state;
    rig test = rig_open(30, true, 3);
    double settled_m = rig_run(&test, 200)->samples[4].level_sigma_m;
    rig_observe(&test);
    test.epoch->observations[4].signals[1].code_m = NAN;
    assert_near(rig_process(&test)->samples[4].level_m, test.links[4].delay_m, 4.0 * settled_m);
    test.links[4].cycles[0] += 40.0;
    const iw_report *report = rig_run(&test, 1);
    assert_true(report->samples[4].level_sigma_m > 2.0 * settled_m);
    assert_near(normalised_error(&test, report, 4), 0.0, 4.0);
    rig_close(&test);
}

/* These pairs barely move the ionosphere-free phase, and noisy code hides them in the wide lane. */
static void a_slip_that_may_go_unseen_widens_the_sigma(void **state)
{
    (void)state;
    static const double CYCLES[][2] = {{3, 4}, {4, 5}, {7, 9}};
    for (uint64_t trial = 0; trial < 24; trial++) {
        rig test = rig_open(30, true, 100 + trial);
        test.band_count = 2;
        int sat = (int)(trial % RIG_SATS);
        rig_run(&test, 300);
        test.links[sat].cycles[0] += CYCLES[trial % 3][0];
        test.links[sat].cycles[1] += CYCLES[trial % 3][1];
        for (int epoch = 0; epoch < 100; epoch++) {
            assert_near(normalised_error(&test, rig_run(&test, 1), sat), 0.0, 4.5);
        }
        rig_close(&test);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sigma_is_honest_and_follows_the_stations_noise),
        cmocka_unit_test(without_noise_the_level_is_the_delay),
        cmocka_unit_test(a_code_outlier_does_no_lasting_harm),
        cmocka_unit_test(the_level_outlives_missing_code_but_not_a_slip),
        cmocka_unit_test(a_slip_that_may_go_unseen_widens_the_sigma),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
