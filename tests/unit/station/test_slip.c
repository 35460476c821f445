#include "check.h"

#include "base/memory.h"
#include "rig.h"

static const double INTERVALS_S[] = {1, 15, 30};

static int count_slips(rig *test, int epochs)
{
    int count = 0;
    for (int epoch = 0; epoch < epochs; epoch++) {
        const iw_report *report = rig_run(test, 1);
        for (int sat = 0; sat < RIG_SATS; sat++) {
            count += report->samples[sat].flag == IW_RATE_SLIP;
        }
    }
    return count;
}

static void quiet_data_have_no_slips(void **state)
{
    (void)state;
    for (size_t i = 0; i < 2 * IW_COUNT(INTERVALS_S); i++) {
        rig test = rig_open(INTERVALS_S[i / 2], i % 2 == 0, 10 + i);
        assert_int_equal(count_slips(&test, 3000), 0);
        rig_close(&test);
    }
}

static void a_few_unflagged_cycles_are_caught(void **state)
{
    (void)state;
    /* 3 and 3 hide from the wide lane. */
    static const double CYCLES[][2] = {{1, 0}, {0, 1}, {0, -2}, {3, 3}, {-5, 0}, {2, 1}, {0, 1000}};
    for (size_t i = 0; i < IW_COUNT(INTERVALS_S) * IW_COUNT(CYCLES); i++) {
        rig test = rig_open(INTERVALS_S[i / IW_COUNT(CYCLES)], true, 20 + i);
        test.band_count = 2;
        for (int sat = 0; sat < RIG_SATS; sat++) {
            assert_int_equal(count_slips(&test, 30), 0);
            test.links[sat].cycles[0] += CYCLES[i % IW_COUNT(CYCLES)][0];
            test.links[sat].cycles[1] += CYCLES[i % IW_COUNT(CYCLES)][1];
            const iw_sample *sample = &rig_run(&test, 1)->samples[sat];
            assert_int_equal(sample->flag, IW_RATE_SLIP);
            assert_true(isnan(sample->rate_mm_s));
        }
        rig_close(&test);
    }
}

static void a_third_band_shows_what_two_cannot(void **state)
{
    (void)state;
    rig test = rig_open(30, false, 45);
    rig_run(&test, 30);
    test.links[0].cycles[0] += 3;
    test.links[0].cycles[1] += 4;
    test.links[1].cycles[2] += 5;
    const iw_report *report = rig_run(&test, 1);
    assert_int_equal(report->samples[0].flag, IW_RATE_SLIP);
    assert_int_equal(report->samples[1].flag, IW_RATE_OK);
    rig_close(&test);
}

static void a_wall_out_of_perfect_quiet_is_a_rate_from_its_first_epoch(void **state)
{
    (void)state;
    static const double RATES_MM_S[] = {-516, 516, -100, 19.6, -12.6, 5.5};
    for (size_t i = 0; i < 2 * IW_COUNT(INTERVALS_S); i++) {
        rig test = rig_open(INTERVALS_S[i / 2], i % 2 == 0, 50 + i);
        test.phase_noise_m = 0.0002;
        for (size_t wall = 0; wall < RIG_SATS * IW_COUNT(RATES_MM_S); wall++) {
            double rate_mm_s = RATES_MM_S[wall / RIG_SATS];
            assert_int_equal(count_slips(&test, 20), 0);
            test.links[wall % RIG_SATS].rate_m_s = rate_mm_s / 1000.0;
            for (int epoch = 0; epoch < 3; epoch++) {
                assert_near(rig_run(&test, 1)->samples[wall % RIG_SATS].rate_mm_s, rate_mm_s, 4.0);
            }
            test.links[wall % RIG_SATS].rate_m_s = 0.0;
        }
        rig_close(&test);
    }
}

/* Some receivers jump only the code, some both. A wall at that moment must survive either. */
static void a_clock_jump_is_no_slip(void **state)
{
    (void)state;
    const double jump_m = 299792.458;
    for (int moves_phase = 0; moves_phase < 2; moves_phase++) {
        rig test = rig_open(30, true, 70);
        rig_run(&test, 40);
        test.clock_m += jump_m;
        test.links[3].rate_m_s = 0.05;
        rig_observe(&test);
        for (int i = 0; !moves_phase && i < 3 * RIG_SATS; i++) {
            iw_signal *signal = &test.epoch->observations[i / 3].signals[i % 3];
            signal->phase_cycles -= signal->frequency_hz / 1000.0;
            test.links[i / 3].cycles[i % 3] -= signal->frequency_hz / 1000.0;
        }
        assert_near(rig_process(&test)->samples[3].rate_mm_s, 50.0, 1.0);
        test.links[3].rate_m_s = 0.0;
        assert_int_equal(count_slips(&test, 40), 0);
        rig_close(&test);
    }
}

static void a_flagged_loss_of_lock_is_believed(void **state)
{
    (void)state;
    rig test = rig_open(30, true, 80);
    rig_run(&test, 10);
    rig_observe(&test);
    test.epoch->observations[0].signals[1].lost_lock = true;
    test.epoch->observations[1].signals[2].lost_lock = true;
    const iw_report *report = rig_process(&test);
    assert_int_equal(report->samples[0].flag, IW_RATE_SLIP);
    assert_int_equal(report->samples[1].flag, IW_RATE_OK);
    rig_close(&test);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quiet_data_have_no_slips),
        cmocka_unit_test(a_few_unflagged_cycles_are_caught),
        cmocka_unit_test(a_third_band_shows_what_two_cannot),
        cmocka_unit_test(a_wall_out_of_perfect_quiet_is_a_rate_from_its_first_epoch),
        cmocka_unit_test(a_clock_jump_is_no_slip),
        cmocka_unit_test(a_flagged_loss_of_lock_is_believed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
