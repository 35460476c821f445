#include "check.h"

#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "engine/feed_json.h"
#include "engine/report_check.h"
#include "net/feed_codec.h"
#include "net/station_codec.h"

static iw_buffer encoded_report(iw_sample *sample)
{
    iw_report report = {"POLI", true,  {-23.5556451, -46.7303127, 730.625}, 1783 * IW_WEEK + 1, 15.0, 0.002,
                        1,      sample};
    iw_buffer buffer = {0};
    iw_encode_station_header(&buffer, &(iw_station_header){"POLI", 77, 9, 4, {0}});
    iw_encode_report(&buffer, &report);
    return buffer;
}

static iw_sample good_sample(void)
{
    return (iw_sample){.sat = 158,
                       .flag = IW_RATE_OK,
                       .signals = "L1C/L2W",
                       .rate_mm_s = 1.0 / 3.0,
                       .orbit = IW_ORBIT_OK,
                       .satellite_m = {1.5e7 + M_PI, -1.8e7, -1.2e7},
                       .codes = "C1C/C2W",
                       .level_m = M_E,
                       .level_sigma_m = 0.1,
                       .level_per_code_m = 1.5457};
}

static void a_report_crosses_exactly(void **state)
{
    (void)state;
    iw_sample sent = good_sample();
    iw_buffer buffer = encoded_report(&sent);
    iw_arena arena = {0};
    iw_station_message message;
    iw_error error;
    assert_int_equal(iw_decode_station_message(iw_buffer_bytes(&buffer), &arena, &message, &error),
                     IW_STATION_REPORT);
    assert_true(message.header.session == 77 && message.header.sequence == 9 &&
                message.header.oldest_sequence == 4);
    assert_true(iw_report_check(&message.report, &error));
    assert_int_equal(message.report.time, 1783 * IW_WEEK + 1);
    const iw_sample *got = &message.report.samples[0];
    assert_true(got->sat == sent.sat && got->rate_mm_s == sent.rate_mm_s && got->level_m == sent.level_m);
    assert_true(got->level_sigma_m == sent.level_sigma_m && got->level_per_code_m == sent.level_per_code_m);
    assert_string_equal(got->codes, sent.codes);
    iw_observer observer = iw_observer_at(message.report.position);
    assert_true(got->sight.elevation_deg == iw_sight_to(&observer, sent.satellite_m).elevation_deg);
    iw_arena_clear(&arena);
    free(buffer.data);
}

static bool report_is_accepted(iw_bytes bytes)
{
    iw_arena arena = {0};
    iw_station_message message;
    iw_error error;
    bool accepted = iw_decode_station_message(bytes, &arena, &message, &error) == IW_STATION_REPORT &&
                    iw_report_check(&message.report, &error);
    for (size_t i = 0; accepted && i < message.report.sample_count; i++) {
        const iw_sample *sample = &message.report.samples[i];
        assert_true(sample->sat < IW_SAT_COUNT &&
                    (sample->flag != IW_RATE_OK || isfinite(sample->rate_mm_s)));
        assert_true(isfinite(sample->sight.elevation_deg));
    }
    iw_arena_clear(&arena);
    return accepted;
}

static void nonsense_in_a_report_is_refused(void **state)
{
    (void)state;
    iw_sample samples[] = {good_sample(), good_sample(), good_sample(), good_sample()};
    samples[0].rate_mm_s = NAN;
    samples[1].satellite_m = (iw_vector){0};
    samples[2].level_sigma_m = -1.0;
    samples[3].signals[0] = '\xff';
    for (size_t i = 0; i < 4; i++) {
        iw_buffer buffer = encoded_report(&samples[i]);
        assert_false(report_is_accepted(iw_buffer_bytes(&buffer)));
        free(buffer.data);
    }
}

static iw_buffer encoded_verdict(iw_state state, double bound_mm_km)
{
    iw_front_station station = {"POLI", -481.6, -662.51, 59.8, true, 1.0, 0.0};
    iw_front front = {17, 143.6, 1.0, 359.99, 0.5, -23.0, -46.0, 1, &station};
    iw_limit limit = {IW_LIMIT_GAP, true, 62.0, 101.0, -22.5, -45.5};
    iw_sat_verdict satellite = {
        158, state, IW_REASON_CONVERGED, bound_mm_km, 850.0, state == IW_STATE_WARNING, limit, 45.0, 10.0,
        1,   &front};
    iw_verdict verdict = {IW_WEEK, {"SBGR", {-23.4, -46.5, 750.0}}, 35.0, 860.0, 35.0, 15.0, 1, &satellite};
    iw_buffer buffer = {0};
    iw_encode_feed(&buffer, &(iw_envelope){5, 1, true},
                   &(iw_feed_record){IW_FEED_GRADIENT, .gradient = &verdict});
    return buffer;
}

/* NULL where the message is refused. */
static const char *feed_as_json(iw_bytes bytes)
{
    static char text[4096];
    iw_arena arena = {0};
    iw_envelope envelope;
    iw_feed_record record;
    iw_error error;
    bool accepted = iw_decode_feed(bytes, &arena, &envelope, &record, &error) == IW_DECODED_RECORD;
    if (accepted) {
        FILE *stream = fmemopen(text, sizeof text, "w");
        iw_feed_write_json(stream, &record);
        fclose(stream);
    }
    iw_arena_clear(&arena);
    return accepted ? text : NULL;
}

static const char *verdict_as_json(iw_state state, double bound_mm_km)
{
    iw_buffer buffer = encoded_verdict(state, bound_mm_km);
    const char *text = feed_as_json(iw_buffer_bytes(&buffer));
    free(buffer.data);
    return text;
}

static void a_verdict_crosses_whole(void **state)
{
    (void)state;
    assert_string_equal(
        verdict_as_json(IW_STATE_ESTIMATE, 727.61),
        "{\"type\": \"gradient\", \"time_gps\": \"1980-01-13T00:00:00\", \"site\": \"SBGR\", \"position\": "
        "{\"lat_deg\": -23.40000, \"lon_deg\": -46.50000, \"height_m\": 750.0}, \"valid_for_s\": 35.0, "
        "\"slope_max_mm_km\": 860.0, \"delay_max_m\": 35.0, \"site_radius_km\": 15.0, "
        "\"satellites\": [{\"sat\": \"G31\", \"state\": \"ESTIMATE\", \"slope_bound_mm_km\": 727.7, "
        "\"model_slope_mm_km\": 850.0, \"withdraw\": false, \"reason\": \"converged\", "
        "\"elevation_deg\": 45.0, \"azimuth_deg\": 10.0, \"limit\": {\"cause\": \"gap\", "
        "\"speed_m_s\": 62.0, \"direction_deg\": 101.0, \"lat_deg\": -22.50, \"lon_deg\": -45.50}, "
        "\"fronts\": [{\"id\": 17, \"speed_m_s\": 143.6, \"direction_deg\": 0.0, \"speed_sigma_m_s\": 1.0, "
        "\"direction_sigma_deg\": 0.5, \"lat_deg\": -23.000, \"lon_deg\": -46.000, \"stations\": "
        "[{\"station\": "
        "\"POLI\", \"slope_mm_km\": -481.6, \"overbound_mm_km\": -662.6, \"width_km\": 59.8, \"passed\": "
        "true, "
        "\"correlation\": 1.000, \"delay_s\": 0.0}]}]}]}\n");
}

static void a_withdrawal_crosses_too(void **state)
{
    (void)state;
    const char *text = verdict_as_json(IW_STATE_WARNING, 850.0);
    assert_true(text != NULL && strstr(text, "\"withdraw\": true") != NULL);
}

static void a_doubtful_bound_is_never_believed(void **state)
{
    (void)state;
    assert_null(verdict_as_json(IW_STATE_MDG, 0.0));
    assert_null(verdict_as_json(IW_STATE_MDG, -5.0));
    assert_null(verdict_as_json(IW_STATE_MDG, NAN));
    const char *newer = verdict_as_json(IW_STATE_COUNT, 10.0);
    assert_true(newer != NULL && strstr(newer, "\"WARNING\", \"slope_bound_mm_km\": 860.0") != NULL);
}

static bool feed_is_accepted(iw_bytes bytes)
{
    return feed_as_json(bytes) != NULL;
}

static void damage_and_decode(iw_buffer buffer, bool (*is_accepted)(iw_bytes bytes))
{
    iw_random random = iw_random_start(3, 0);
    int accepted = 0;
    for (int trial = 0; trial < 5000; trial++) {
        uint8_t *byte = &buffer.data[iw_random_bits(&random) % buffer.size];
        uint8_t original = *byte;
        *byte = (uint8_t)iw_random_bits(&random);
        size_t size = trial % 4 == 0 ? iw_random_bits(&random) % buffer.size : buffer.size;
        accepted += is_accepted((iw_bytes){buffer.data, size});
        *byte = original;
    }
    assert_in_range(accepted, 500, 4000);
    free(buffer.data);
}

static void damaged_messages_are_refused_or_sane(void **state)
{
    (void)state;
    iw_sample sample = good_sample();
    damage_and_decode(encoded_report(&sample), report_is_accepted);
    damage_and_decode(encoded_verdict(IW_STATE_ESTIMATE, 700.0), feed_is_accepted);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_report_crosses_exactly),
        cmocka_unit_test(nonsense_in_a_report_is_refused),
        cmocka_unit_test(a_verdict_crosses_whole),
        cmocka_unit_test(a_withdrawal_crosses_too),
        cmocka_unit_test(a_doubtful_bound_is_never_believed),
        cmocka_unit_test(damaged_messages_are_refused_or_sane),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
