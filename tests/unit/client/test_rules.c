/* The expected answers are those that docs/client.md promises. */
#include "check.h"
#include "client/rules.h"

static const iw_time EPOCH = 1000000 * IW_SECOND;
static const iw_time STARTED = 50 * IW_SECOND;
static const iw_time VALID_FOR = 35 * IW_SECOND;
static const iw_sat SAT = 7;

static iw_instant after(iw_time elapsed)
{
    return (iw_instant){EPOCH + elapsed, STARTED + elapsed};
}

static void send_epoch(iw_rules *rules, size_t estimator, iw_time elapsed, double bound_mm_km,
                       iw_reason reason)
{
    iw_sat_verdict satellite = {.sat = SAT,
                                .state = IW_STATE_MDG,
                                .reason = reason,
                                .slope_bound_mm_km = bound_mm_km,
                                .withdraw = reason == IW_REASON_BEYOND_THREAT_MODEL};
    iw_verdict verdict = {.time = EPOCH + elapsed,
                          .site.name = "SBGR",
                          .valid_for_s = iw_time_to_seconds(VALID_FOR),
                          .slope_max_mm_km = 860.0,
                          .satellite_count = 1,
                          .satellites = &satellite};
    iw_feed_record record = {.kind = IW_FEED_GRADIENT, .gradient = &verdict};
    iw_rules_take(rules, estimator, &(iw_envelope){.live = true}, &record, false, after(elapsed));
}

static void send_heartbeat(iw_rules *rules, size_t estimator, iw_time elapsed)
{
    iw_feed_record record = {.kind = IW_FEED_STATUS, .status = &(iw_status){.heartbeat = true}};
    iw_rules_take(rules, estimator, &(iw_envelope){.live = true}, &record, false, after(elapsed));
}

static void expect(const iw_rules *rules, iw_instant now, double bound_mm_km, ionwatch_fallback fallback)
{
    ionwatch_answer answer = iw_rules_ask(rules, "SBGR", SAT, now);
    assert_near(answer.slope_bound_mm_km, bound_mm_km, 0.0);
    assert_int_equal(answer.fallback, fallback);
}

static void a_bound_holds_for_its_span_and_heartbeats_add_nothing(void **state)
{
    (void)state;
    iw_rules rules = {.slope_max_mm_km = 425.0};
    expect(&rules, after(0), 425.0, IONWATCH_FALLBACK_NO_FEED);
    send_epoch(&rules, 0, 0, 200.0, IW_REASON_QUIET);
    send_heartbeat(&rules, 0, VALID_FOR - 1);
    expect(&rules, after(-1), 860.0, IONWATCH_FALLBACK_WRONG_TIME);
    expect(&rules, after(0), 200.0, IONWATCH_FALLBACK_NONE);
    expect(&rules, after(VALID_FOR - 1), 200.0, IONWATCH_FALLBACK_NONE);
    expect(&rules, after(VALID_FOR), 860.0, IONWATCH_FALLBACK_STALE);
    assert_int_equal(iw_rules_next_change(&rules, after(VALID_FOR - 5), IW_SECOND), 5);
    assert_int_equal(iw_rules_ask(&rules, "SBGR", IW_SAT_COUNT, after(0)).fallback,
                     IONWATCH_FALLBACK_UNLISTED);
    iw_rules_clear(&rules);
}

static void either_clock_expires_a_bound(void **state)
{
    (void)state;
    iw_rules rules = {0};
    send_epoch(&rules, 0, 0, 200.0, IW_REASON_QUIET);
    expect(&rules, (iw_instant){EPOCH, STARTED + VALID_FOR}, 860.0, IONWATCH_FALLBACK_STALE);
    expect(&rules, (iw_instant){EPOCH + VALID_FOR, STARTED}, 860.0, IONWATCH_FALLBACK_STALE);
    iw_rules_clear(&rules);
}

static void the_second_estimator_takes_over_and_is_kept(void **state)
{
    (void)state;
    iw_rules rules = {0};
    send_epoch(&rules, 0, 0, 200.0, IW_REASON_QUIET);
    send_epoch(&rules, 1, 0, 300.0, IW_REASON_QUIET);
    expect(&rules, after(0), 200.0, IONWATCH_FALLBACK_NONE);
    send_epoch(&rules, 1, 15 * IW_SECOND, 310.0, IW_REASON_QUIET);
    expect(&rules, after(15 * IW_SECOND), 310.0, IONWATCH_FALLBACK_NONE);
    send_epoch(&rules, 0, 16 * IW_SECOND, 800.0, IW_REASON_QUIET);
    expect(&rules, after(16 * IW_SECOND), 310.0, IONWATCH_FALLBACK_NONE);
    iw_rules_distrust(&rules, 1);
    expect(&rules, after(16 * IW_SECOND), 800.0, IONWATCH_FALLBACK_NONE);
    iw_rules_distrust(&rules, 0);
    expect(&rules, after(16 * IW_SECOND), 860.0, IONWATCH_FALLBACK_GAP);
    iw_rules_clear(&rules);
}

static void either_estimator_withdraws_and_silence_does_not_undo_it(void **state)
{
    (void)state;
    iw_rules rules = {0};
    send_epoch(&rules, 0, 0, 200.0, IW_REASON_QUIET);
    assert_false(iw_rules_ask(&rules, "SBGR", SAT, after(0)).withdraw);
    send_epoch(&rules, 1, 0, 860.0, IW_REASON_BEYOND_THREAT_MODEL);
    expect(&rules, after(0), 860.0, IONWATCH_FALLBACK_NONE);
    assert_true(iw_rules_ask(&rules, "SBGR", SAT, after(0)).withdraw);
    assert_true(iw_rules_ask(&rules, "SBGR", SAT, after(IW_HOUR)).withdraw);
    send_epoch(&rules, 0, IW_HOUR, 200.0, IW_REASON_QUIET);
    assert_false(iw_rules_ask(&rules, "SBGR", SAT, after(IW_HOUR)).withdraw);
    iw_rules_clear(&rules);
}

static void a_message_that_omits_the_satellite_does_not_undo_a_withdrawal(void **state)
{
    (void)state;
    iw_rules rules = {0};
    send_epoch(&rules, 0, 0, 860.0, IW_REASON_BEYOND_THREAT_MODEL);
    iw_verdict empty = {
        .time = EPOCH + IW_SECOND, .site.name = "SBGR", .valid_for_s = 35.0, .slope_max_mm_km = 860.0};
    iw_feed_record record = {.kind = IW_FEED_GRADIENT, .gradient = &empty};
    iw_rules_take(&rules, 0, &(iw_envelope){.live = true}, &record, false, after(IW_SECOND));
    expect(&rules, after(IW_SECOND), 860.0, IONWATCH_FALLBACK_UNLISTED);
    assert_true(iw_rules_ask(&rules, "SBGR", SAT, after(IW_SECOND)).withdraw);

    /* Nor does the other estimator's, once the first has died. */
    empty.time = EPOCH + IW_MINUTE;
    iw_rules_take(&rules, 1, &(iw_envelope){.live = true}, &record, false, after(IW_MINUTE));
    expect(&rules, after(IW_MINUTE), 860.0, IONWATCH_FALLBACK_UNLISTED);
    assert_true(iw_rules_ask(&rules, "SBGR", SAT, after(IW_MINUTE)).withdraw);
    iw_rules_clear(&rules);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_bound_holds_for_its_span_and_heartbeats_add_nothing),
        cmocka_unit_test(either_clock_expires_a_bound),
        cmocka_unit_test(the_second_estimator_takes_over_and_is_kept),
        cmocka_unit_test(either_estimator_withdraws_and_silence_does_not_undo_it),
        cmocka_unit_test(a_message_that_omits_the_satellite_does_not_undo_a_withdrawal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
