#include "check.h"

#include <string.h>

#include "rig.h"

static void drop_signal(iw_observation *observation, size_t index)
{
    observation->signals[index] = observation->signals[--observation->signal_count];
}

static void the_rate_is_at_l1_on_any_pair_and_interval(void **state)
{
    (void)state;
    static const double INTERVALS_S[] = {1, 5, 15, 30};
    for (size_t i = 0; i < 4; i++) {
        rig test = rig_open(INTERVALS_S[i], false, 1);
        test.phase_noise_m = 0.0;
        test.links[0].rate_m_s = test.links[1].rate_m_s = -0.012;
        for (int epoch = 0; epoch < 3; epoch++) {
            rig_observe(&test);
            drop_signal(&test.epoch->observations[1], 1);
            const iw_report *report = rig_process(&test);
            assert_string_equal(report->samples[0].signals, "L1C/L2W");
            assert_string_equal(report->samples[1].signals, "L1C/L5Q");
            assert_int_equal(report->samples[0].flag, epoch == 0 ? IW_RATE_START : IW_RATE_OK);
            assert_near(report->interval_s, epoch == 0 ? 0.0 : INTERVALS_S[i], 0.0);
            for (int sat = 0; sat < 2 && epoch > 0; sat++) {
                assert_near(report->samples[sat].rate_mm_s, -12.0, 1e-3);
            }
        }
        rig_close(&test);
    }
}

static void close_bands_are_no_pair(void **state)
{
    (void)state;
    rig test = rig_open(30, true, 1);
    rig_observe(&test);
    drop_signal(&test.epoch->observations[0], 0);
    assert_int_equal(rig_process(&test)->samples[0].flag, IW_RATE_UNTRACKED);
    rig_close(&test);
}

static void a_signal_that_comes_and_goes_costs_one_rate(void **state)
{
    (void)state;
    rig test = rig_open(30, true, 1);
    rig_run(&test, 5);
    for (int epoch = 0; epoch < 40; epoch++) {
        rig_observe(&test);
        if (epoch % 3 == 0) {
            drop_signal(&test.epoch->observations[0], 1);
        }
        const iw_sample *sample = &rig_process(&test)->samples[0];
        assert_string_equal(sample->signals, "L1C/L5Q");
        assert_int_equal(sample->flag, epoch == 0 ? IW_RATE_START : IW_RATE_OK);
    }
    assert_string_equal(rig_run(&test, 10)->samples[0].signals, "L1C/L5Q");
    const iw_sample *back = &rig_run(&test, 1)->samples[0];
    assert_string_equal(back->signals, "L1C/L2W");
    assert_int_equal(back->flag, IW_RATE_START);
    assert_true(isnan(back->rate_mm_s));
    rig_close(&test);
}

static void missing_epochs_are_a_gap_and_a_new_interval_is_learned(void **state)
{
    (void)state;
    rig test = rig_open(5, true, 1);
    rig_run(&test, 10);
    rig_observe(&test);
    const iw_report *report = rig_run(&test, 1);
    assert_int_equal(report->samples[0].flag, IW_RATE_GAP);
    assert_near(report->interval_s, 5.0, 0.0);
    assert_int_equal(rig_run(&test, 10)->samples[0].flag, IW_RATE_OK);
    test.interval = 30 * IW_SECOND;
    report = rig_run(&test, 3);
    assert_int_equal(report->samples[0].flag, IW_RATE_OK);
    assert_near(report->interval_s, 30.0, 0.0);
    test.interval = 60 * IW_SECOND;
    assert_int_equal(rig_run(&test, 10)->samples[0].flag, IW_RATE_GAP);
    rig_close(&test);
}

static void tags_are_snapped_and_must_rise(void **state)
{
    (void)state;
    rig test = rig_open(15, true, 1);
    for (int offset_ms = -9; offset_ms <= 9; offset_ms += 6) {
        rig_observe(&test);
        test.epoch->time += offset_ms * (IW_SECOND / 1000);
        assert_int_equal(rig_process(&test)->time, test.time);
    }
    assert_null(rig_process(&test));
    rig_close(&test);
}

static void satellites_that_are_up_but_unheard_are_listed(void **state)
{
    (void)state;
    rig test = rig_open(30, true, 1);
    rig_run(&test, 3);
    rig_observe(&test);
    test.epoch->observations[2] = test.epoch->observations[RIG_SATS - 1];
    test.epoch->observations[RIG_SATS - 1].sat += 3;
    const iw_report *report = rig_process(&test);
    assert_int_equal(report->sample_count, 10);
    assert_int_equal(report->samples[2].flag, IW_RATE_UNTRACKED);
    assert_near(report->samples[2].sight.elevation_deg, 35.0, 1e-6);
    assert_int_equal(report->samples[8].flag, IW_RATE_UNTRACKED);
    assert_int_equal(iw_sat_number(report->samples[9].sat), 11);
    assert_int_equal(report->samples[9].orbit, IW_ORBIT_UNHEALTHY);
    assert_int_equal(rig_run(&test, 1)->samples[2].flag, IW_RATE_GAP);
    rig_close(&test);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_rate_is_at_l1_on_any_pair_and_interval),
        cmocka_unit_test(close_bands_are_no_pair),
        cmocka_unit_test(a_signal_that_comes_and_goes_costs_one_rate),
        cmocka_unit_test(missing_epochs_are_a_gap_and_a_new_interval_is_learned),
        cmocka_unit_test(tags_are_snapped_and_must_rise),
        cmocka_unit_test(satellites_that_are_up_but_unheard_are_listed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
