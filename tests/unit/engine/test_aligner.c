#include "check.h"

#include <string.h>

#include "base/random.h"
#include "engine/aligner.h"

static const iw_time START = 2000 * IW_WEEK;
static const iw_time DEADLINE = 3 * IW_SECOND;

static iw_time at(double seconds)
{
    return START + iw_time_from_seconds(seconds);
}

static iw_offer offer(iw_aligner *aligner, const char *station, double time_s, double interval_s,
                      double now_s)
{
    iw_report report = {.time = at(time_s), .interval_s = interval_s};
    memcpy(report.station, station, sizeof report.station);
    return iw_aligner_offer(aligner, &report, at(now_s));
}

static bool is_ready(const iw_aligner *aligner, double now_s)
{
    iw_time time = 0;
    return iw_aligner_ready(aligner, at(now_s), &time);
}

static void expect_epoch(iw_aligner *aligner, double now_s, double time_s, size_t report_count)
{
    assert_true(is_ready(aligner, now_s));
    iw_aligned_epoch epoch = iw_aligner_take(aligner);
    assert_int_equal(epoch.time, at(time_s));
    assert_int_equal(epoch.report_count, report_count);
}

/* Two live stations that have both reported at time 0. */
static iw_aligner *running(double interval_a_s, double interval_b_s)
{
    iw_aligner *aligner = iw_aligner_new(DEADLINE);
    offer(aligner, "AAAA", 0, interval_a_s, 0.1);
    offer(aligner, "BBBB", 0, interval_b_s, 0.2);
    assert_false(is_ready(aligner, 2.9));
    expect_epoch(aligner, 3, 0, 2);
    return aligner;
}

static void a_whole_epoch_does_not_wait_for_the_deadline(void **state)
{
    (void)state;
    iw_aligner *aligner = running(15, 30);
    offer(aligner, "AAAA", 15, 15, 15.1);
    expect_epoch(aligner, 15.1, 15, 1);
    offer(aligner, "AAAA", 30, 15, 30.1);
    assert_false(is_ready(aligner, 30.1));
    offer(aligner, "BBBB", 30, 30, 30.5);
    expect_epoch(aligner, 30.5, 30, 2);
    iw_aligner_destroy(aligner);
}

static void late_data_never_enters_an_epoch(void **state)
{
    (void)state;
    iw_aligner *aligner = running(15, 15);
    offer(aligner, "AAAA", 15, 15, 15.1);
    assert_false(is_ready(aligner, 17.9));
    expect_epoch(aligner, 18, 15, 1);
    assert_int_equal(offer(aligner, "BBBB", 15, 15, 18), IW_OFFER_LATE);
    assert_int_equal(offer(aligner, "BBBB", 30, 15, 33.1), IW_OFFER_LATE);
    assert_false(is_ready(aligner, 40));
    iw_aligner_destroy(aligner);
}

static void a_silent_station_is_awaited_again_once_heard(void **state)
{
    (void)state;
    iw_aligner *aligner = running(15, 15);
    offer(aligner, "AAAA", 600, 15, 600.1);
    expect_epoch(aligner, 600.1, 600, 1);
    assert_int_equal(offer(aligner, "BBBB", 600, 15, 600.5), IW_OFFER_LATE);
    offer(aligner, "AAAA", 615, 15, 615.1);
    assert_false(is_ready(aligner, 615.1));
    offer(aligner, "BBBB", 615, 15, 615.5);
    expect_epoch(aligner, 615.5, 615, 2);
    iw_aligner_destroy(aligner);
}

static void a_wild_time_does_not_drag_the_epoch(void **state)
{
    (void)state;
    iw_aligner *aligner = running(15, 15);
    assert_int_equal(offer(aligner, "BBBB", 1e7, 15, 10), IW_OFFER_FUTURE);
    assert_int_equal(offer(aligner, "BBBB", -1e7, 15, 10), IW_OFFER_LATE);
    assert_int_equal(offer(aligner, "BBBB", 18, 15, 14), IW_OFFER_QUEUED);
    assert_false(is_ready(aligner, 14));
    assert_int_equal(offer(aligner, "AAAA", 15, 15, 15.5), IW_OFFER_QUEUED);
    expect_epoch(aligner, 15.5, 15, 1);
    assert_false(is_ready(aligner, 17));
    iw_aligner_destroy(aligner);
}

typedef struct {
    const char *name;
    int first_s, last_s, interval_s, next_s;
} schedule;

static size_t count_due(const schedule *stations, size_t count, int time_s)
{
    size_t due = 0;
    for (const schedule *one = stations; one < stations + count; one++) {
        due += time_s >= one->first_s && time_s <= one->last_s && time_s % one->interval_s == 0;
    }
    return due;
}

static void deliver_next(iw_aligner *aligner, schedule *station)
{
    if (station->next_s > station->last_s) {
        iw_aligner_end(aligner, station->name);
        return;
    }
    bool had_room = iw_aligner_room(aligner, station->name) > 0;
    iw_offer result = offer(aligner, station->name, station->next_s, station->interval_s, 0);
    assert_int_equal(result, had_room ? IW_OFFER_QUEUED : IW_OFFER_FULL);
    station->next_s += had_room ? station->interval_s : 0;
}

static void recorded_epochs_do_not_depend_on_arrival(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) {
        schedule stations[] = {{"CCCC", 0, 900, 5, 0}, {"AAAA", 300, 900, 15, 300}, {"BBBB", 0, 450, 30, 0}};
        iw_aligner *aligner = iw_aligner_new(0);
        for (size_t i = 0; i < 3; i++) {
            iw_aligner_expect(aligner, stations[i].name);
        }
        iw_random random = iw_random_start(seed, 0);
        int time_s = 0;
        while (!iw_aligner_finished(aligner)) {
            deliver_next(aligner, &stations[iw_random_bits(&random) % 3]);
            if (iw_random_bits(&random) % 4 == 0 && is_ready(aligner, 0)) {
                expect_epoch(aligner, 0, time_s, count_due(stations, 3, time_s));
                time_s += 5;
            }
        }
        assert_int_equal(time_s, 905);
        iw_aligner_destroy(aligner);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_whole_epoch_does_not_wait_for_the_deadline),
        cmocka_unit_test(late_data_never_enters_an_epoch),
        cmocka_unit_test(a_silent_station_is_awaited_again_once_heard),
        cmocka_unit_test(a_wild_time_does_not_drag_the_epoch),
        cmocka_unit_test(recorded_epochs_do_not_depend_on_arrival),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
