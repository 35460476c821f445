#include "check.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/random.h"
#include "station/calibration.h"
#include "station/threshold_table.h"

typedef struct {
    double sigma_mm_s, wide_share; /* that share of the rates is four times as wide */
    int first_hour, hours;
} weather;

/* Twenty satellites at 40 degrees, every 15 s. */
static void add_hours(iw_calibration *calibration, weather spell)
{
    iw_random random = iw_random_start(7, (uint64_t)spell.first_hour);
    iw_sample samples[20];
    iw_report report = {.station = "POLI", .interval_s = 15.0, .sample_count = 20, .samples = samples};
    for (int epoch = 1; epoch <= 240 * spell.hours; epoch++) {
        report.time = IW_WEEK + spell.first_hour * IW_HOUR + epoch * (15 * IW_SECOND);
        for (iw_sat sat = 0; sat < 20; sat++) {
            double scale = iw_random_uniform(&random, 0.0, 1.0) < spell.wide_share ? 4.0 : 1.0;
            samples[sat] = (iw_sample){
                .sat = sat,
                .flag = IW_RATE_OK,
                .orbit = IW_ORBIT_OK,
                .rate_mm_s = 0.2 + scale * spell.sigma_mm_s * iw_random_normal(&random),
                .sight = {.elevation_deg = 40.0, .obliquity = iw_obliquity(40.0)},
            };
        }
        iw_calibration_add(calibration, &report);
    }
}

static iw_thresholds *calibrate(weather first, weather second, iw_error *error)
{
    iw_calibration *calibration = iw_calibration_new(IW_CALIBRATION_DEFAULTS);
    add_hours(calibration, first);
    add_hours(calibration, second);
    iw_thresholds *thresholds = iw_calibration_finish(calibration, error);
    iw_calibration_destroy(calibration);
    return thresholds;
}

static void the_bins_are_the_papers(void **state)
{
    (void)state;
    for (size_t bin = 0; bin < IW_ELEVATION_BINS; bin++) {
        double from_deg = iw_elevation_bin_edge_deg(bin);
        double to_deg = iw_elevation_bin_edge_deg(bin + 1);
        assert_near(to_deg - from_deg, from_deg < 55 ? 2 : from_deg < 70 ? 5 : 10, 0.0);
        assert_int_equal(iw_elevation_bin(from_deg), bin);
        assert_int_equal(iw_elevation_bin(to_deg - 1e-9), bin);
    }
    assert_int_equal(iw_elevation_bin(-1.0), 0);
    assert_int_equal(iw_elevation_bin(90.0), IW_ELEVATION_BINS - 1);
}

static void gaussian_rates_give_3_89_sigma_and_disturbed_hours_are_left_out(void **state)
{
    (void)state;
    iw_error error;
    iw_thresholds *thresholds = calibrate((weather){0.5, 0.0, 0, 20}, (weather){20.0, 0.0, 20, 3}, &error);
    const iw_station_thresholds *station = iw_thresholds_find(thresholds, "POLI", 15.0);
    iw_threshold threshold = iw_threshold_at(station, 40.0, 15.0);
    assert_near(threshold.mean_mm_s, 0.2, 0.01);
    assert_near(threshold.sigma_mm_s, 0.525, 0.03);
    assert_near(threshold.limit_mm_s / threshold.sigma_mm_s, 3.8906, 1e-4);
    assert_near(station->quiet_hours, 20.0, 1e-9);
    assert_near(station->disturbed_hours, 3.0, 1e-9);
    assert_near(iw_threshold_at(station, 10.0, 15.0).limit_mm_s, iw_threshold_at(NULL, 10.0, 15.0).limit_mm_s,
                0.0);
    assert_null(iw_thresholds_find(thresholds, "POLI", 1.0));
    assert_null(iw_thresholds_find(thresholds, "SJSP", 15.0));
    iw_thresholds_destroy(thresholds);
}

static void heavy_tails_are_overbounded(void **state)
{
    (void)state;
    iw_error error;
    iw_thresholds *thresholds = calibrate((weather){0.5, 0.01, 0, 40}, (weather){0}, &error);
    double limit_mm_s = iw_threshold_at(thresholds->stations, 40.0, 15.0).limit_mm_s;
    /* 1% of the rates have a sigma of 2, and 1% of those lie beyond 2.576 times that. */
    assert_near(limit_mm_s, 2.576 * 2.0, 0.5);
    iw_thresholds_destroy(thresholds);
}

static void only_disturbed_hours_are_an_error(void **state)
{
    (void)state;
    iw_error error;
    assert_null(calibrate((weather){20.0, 0.0, 0, 2}, (weather){0}, &error));
    assert_non_null(strstr(error.message, "every hour is disturbed"));
}

static void a_file_gives_back_what_was_saved(void **state)
{
    (void)state;
    char path[] = "/tmp/ionwatch-thresholds-XXXXXX";
    close(mkstemp(path));
    iw_error error;
    iw_thresholds *saved = calibrate((weather){0.5, 0.0, 0, 2}, (weather){0}, &error);
    assert_true(iw_thresholds_save(saved, path, &error));
    iw_thresholds *loaded = iw_thresholds_load(path, &error);
    unlink(path);
    const iw_station_thresholds *station = iw_thresholds_find(loaded, "POLI", 15.0);
    assert_non_null(station);
    for (int elevation_deg = 0; elevation_deg <= 90; elevation_deg++) {
        iw_threshold before = iw_threshold_at(saved->stations, elevation_deg, 15.0);
        iw_threshold after = iw_threshold_at(station, elevation_deg, 15.0);
        assert_near(after.limit_mm_s, before.limit_mm_s, 1e-4);
        assert_near(after.sigma_mm_s, before.sigma_mm_s, 1e-4);
        assert_near(after.mean_mm_s, before.mean_mm_s, 1e-4);
    }
    iw_thresholds_destroy(saved);
    iw_thresholds_destroy(loaded);
}

static void faulty_files_are_refused_with_the_cause(void **state)
{
    (void)state;
#define HEAD                                                                                                 \
    "{\"format\": \"ionwatch-thresholds\", \"false_alert_probability\": 1e-4, \"aatr_limit_tecu_min\": 1, "
    static const char *const CASES[][2] = {
        {"", "not a thresholds file"},
        {"{\n\"format\": ,\n}", ":2: not a thresholds file"},
        {"[1]", "format or version is missing"},
        {"\xEF\xBB\xBF" HEAD "\"version\": 2}", "version 2 is newer"},
        {HEAD "\"version\": 1, \"stations\": []}", "lists no station"},
        {HEAD "\"version\": 1, \"stations\": [{\"station\": \"POLI\"}]}", "interval_s"},
    };
    for (size_t i = 0; i < sizeof CASES / sizeof CASES[0]; i++) {
        char path[] = "/tmp/ionwatch-thresholds-XXXXXX";
        int file = mkstemp(path);
        assert_int_equal(write(file, CASES[i][0], strlen(CASES[i][0])), strlen(CASES[i][0]));
        close(file);
        iw_error error;
        assert_null(iw_thresholds_load(path, &error));
        unlink(path);
        assert_non_null(strstr(error.message, path));
        assert_non_null(strstr(error.message, CASES[i][1]));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bins_are_the_papers),
        cmocka_unit_test(gaussian_rates_give_3_89_sigma_and_disturbed_hours_are_left_out),
        cmocka_unit_test(heavy_tails_are_overbounded),
        cmocka_unit_test(only_disturbed_hours_are_an_error),
        cmocka_unit_test(a_file_gives_back_what_was_saved),
        cmocka_unit_test(faulty_files_are_refused_with_the_cause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
