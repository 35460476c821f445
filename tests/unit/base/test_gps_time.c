#include "check.h"

#include "base/gps_time.h"
#include "base/memory.h"

static iw_time parsed(const char *text)
{
    iw_time time = 0;
    assert_true(iw_time_parse(text, &time));
    return time;
}

/* The week rollovers of IS-GPS-200. */
static void counts_weeks_from_the_gps_epoch(void **state)
{
    (void)state;
    assert_true(parsed("1999-08-22") == 1024 * IW_WEEK);
    assert_true(parsed("2019-04-07 00:00") == 2048 * IW_WEEK);
}

static void writes_a_fraction_only_where_there_is_one(void **state)
{
    (void)state;
    static const char *const TEXTS[] = {"2014-03-10T00:54:10", "2024-02-29T23:59:59.5",
                                        "2020-01-01T00:00:00"};
    char text[IW_TIME_TEXT_SIZE];
    for (size_t i = 0; i < IW_COUNT(TEXTS); i++) {
        assert_string_equal(iw_time_format(parsed(TEXTS[i]), text), TEXTS[i]);
    }
}

static void refuses_what_is_not_a_gps_time(void **state)
{
    (void)state;
    static const char *const TEXTS[] = {"", "2023-02-29", "2020-01-01T24:00", "2020-01-01T00:00:00Z",
                                        "1980-01-05"};
    iw_time time = 0;
    for (size_t i = 0; i < IW_COUNT(TEXTS); i++) {
        assert_false(iw_time_parse(TEXTS[i], &time));
    }
}

/* IERS Bulletin C 52: GPS - UTC went from 17 s to 18 s at the start of 2017. */
static void adds_leap_seconds(void **state)
{
    (void)state;
    assert_true(iw_time_from_utc(parsed("2016-12-31T23:59:59")) == parsed("2017-01-01T00:00:16"));
    assert_true(iw_time_from_utc(parsed("2017-01-01")) == parsed("2017-01-01T00:00:18"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_weeks_from_the_gps_epoch),
        cmocka_unit_test(writes_a_fraction_only_where_there_is_one),
        cmocka_unit_test(refuses_what_is_not_a_gps_time),
        cmocka_unit_test(adds_leap_seconds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
