#include <string.h>

#include "check.h"
#include "engine/screen.h"

static const iw_places UNSURVEYED = {0};

/* One station at 30 s, which is either in its place or 10 km off. */
static iw_screening screen_epoch(iw_screen *screen, int epoch, bool misplaced)
{
    static iw_sample samples[4];
    static iw_report report = {"POLI", true, {-23.5, -46.7, 700.0}, 0, 30.0, 0.0, 4, samples};
    static const iw_report *reports[] = {&report};
    report.time = IW_WEEK + 30 * IW_SECOND * epoch;
    report.position.lat_deg = misplaced ? -23.6 : -23.5;
    for (iw_sat sat = 0; sat < 4; sat++) {
        samples[sat] =
            (iw_sample){.sat = sat, .flag = IW_RATE_OK, .rate_mm_s = sin(epoch + sat), .level_m = NAN};
    }
    return iw_screen_apply(screen, &(iw_aligned_epoch){report.time, reports, 1});
}

/* Returns how many of the epochs were trusted. */
static int run(iw_screen *screen, int *epoch, int count, bool misplaced)
{
    int trusted = 0;
    for (int i = 0; i < count; i++) {
        trusted += (int)screen_epoch(screen, ++*epoch, misplaced).trusted.report_count;
    }
    return trusted;
}

static void a_rare_symptom_costs_only_its_epoch(void **state)
{
    (void)state;
    iw_screen *screen = iw_screen_new(&UNSURVEYED, false);
    for (int epoch = 0; epoch < 200;) {
        assert_int_equal(run(screen, &epoch, 20, false), 20);
        assert_int_equal(run(screen, &epoch, 1, true), 0);
    }
    iw_screen_destroy(screen);
}

static void a_station_that_is_bad_by_turns_is_excluded(void **state)
{
    (void)state;
    iw_screen *screen = iw_screen_new(&UNSURVEYED, false);
    for (int epoch = 0; epoch < 20;) {
        run(screen, &epoch, 3, false);
        run(screen, &epoch, 1, true);
    }
    assert_int_equal(iw_screen_fault(screen, "POLI"), IW_FAULT_POSITION);
    iw_screen_destroy(screen);
}

static void the_probation_doubles_and_the_past_stays_void(void **state)
{
    (void)state;
    iw_screen *screen = iw_screen_new(&UNSURVEYED, false);
    int epoch = 0;
    run(screen, &epoch, 5, false);
    for (int probation = 20; probation <= 80; probation *= 2) {
        iw_report last_good = {.station = "POLI", .time = IW_WEEK + 30 * IW_SECOND * epoch};
        assert_true(iw_screen_still_trusts(screen, &last_good));
        run(screen, &epoch, 2, true);
        assert_int_equal(screen_epoch(screen, ++epoch, true).tainted, last_good.time);
        assert_int_equal(run(screen, &epoch, probation - 1, false), 0);
        assert_int_equal(run(screen, &epoch, 3, false), 3);
        assert_false(iw_screen_still_trusts(screen, &last_good));
    }
    iw_screen_destroy(screen);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rare_symptom_costs_only_its_epoch),
        cmocka_unit_test(a_station_that_is_bad_by_turns_is_excluded),
        cmocka_unit_test(the_probation_doubles_and_the_past_stays_void),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
