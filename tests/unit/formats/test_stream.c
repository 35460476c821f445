#include <string.h>

#include "base/random.h"
#include "check.h"
#include "formats/stream/epoch_builder.h"
#include "formats/stream/framer.h"
#include "formats/stream/stream.h"

static const iw_time START = 2296 * IW_WEEK;

/* The check values of the catalogue of CRCs: CRC-24/LTE-A and CRC-16/XMODEM. */
static void checksums_match_their_standards(void **state)
{
    (void)state;
    assert_int_equal(iw_crc24q((const uint8_t *)"123456789", 9), 0xcde703);
    assert_int_equal(iw_crc16_ccitt((const uint8_t *)"123456789", 9), 0x31c3);
}

/* The worked example of message 1005 in RTCM 10403, fed a byte at a time after a false start. */
static void the_standards_example_gives_its_position(void **state)
{
    (void)state;
    static const uint8_t BYTES[] = {0xd3, 0x00, 0x04, 0xd3, 0x00, 0x13, 0x3e, 0xd7, 0xd3, 0x02,
                                    0x02, 0x98, 0x0e, 0xde, 0xef, 0x34, 0xb4, 0xbd, 0x62, 0xac,
                                    0x09, 0x41, 0x98, 0x6f, 0x33, 0x36, 0x0b, 0x98};
    iw_stream *stream = iw_stream_new();
    iw_stream_record record;
    for (size_t index = 0; index < sizeof BYTES; index++) {
        assert_false(iw_stream_next(stream, &record));
        iw_stream_add(stream, BYTES + index, 1);
    }
    assert_true(iw_stream_next(stream, &record));
    assert_near(record.position_m.x, 1114104.5999, 1e-5);
    assert_near(record.position_m.y, -4850729.7108, 1e-5);
    assert_near(record.position_m.z, 3975521.4643, 1e-5);
    iw_stream_destroy(stream);
}

static bool loses_lock(iw_epoch_builder *builder, int second, double lock_s, int ambiguity)
{
    assert_true(iw_epoch_builder_begin(builder, START + second * IW_SECOND));
    iw_epoch_builder_add(
        builder, &(iw_measurement){.code = "2I", .phase = 1e8, .lock_s = lock_s, .ambiguity = ambiguity});
    iw_epoch_builder_end(builder, false);
    iw_epoch_builder_flush(builder);
    return iw_epoch_builder_take(builder)->observations[0].signals[0].lost_lock;
}

static void lock_time_is_judged_against_the_time_unseen(void **state)
{
    (void)state;
    iw_epoch_builder *builder = iw_epoch_builder_new();
    assert_true(loses_lock(builder, 0, 2, 0));
    assert_false(loses_lock(builder, 1, 3, 0));
    assert_true(loses_lock(builder, 21, 10, 0)); /* it has risen, yet is shorter than the gap */
    assert_false(loses_lock(builder, 41, 30, 0));
    assert_true(loses_lock(builder, 42, 16, 0));
    assert_true(loses_lock(builder, 43, 17, 1));
    iw_epoch_builder_destroy(builder);
}

static size_t seal(iw_protocol protocol, uint8_t *frame, size_t body_size, uint32_t number)
{
    if (protocol == IW_RTCM) {
        memcpy(frame,
               (uint8_t[]){0xd3, (uint8_t)(body_size >> 8), (uint8_t)body_size, (uint8_t)(number >> 4)}, 4);
        frame[4] = (uint8_t)(number << 4);
        uint32_t sum = iw_crc24q(frame, body_size + 3);
        memcpy(frame + body_size + 3, (uint8_t[]){(uint8_t)(sum >> 16), (uint8_t)(sum >> 8), (uint8_t)sum},
               3);
        return body_size + 6;
    }
    size_t size = body_size + 8;
    if (protocol == IW_UBX) {
        memcpy(frame,
               (uint8_t[]){0xb5, 0x62, (uint8_t)(number >> 8), (uint8_t)number, (uint8_t)body_size,
                           (uint8_t)(body_size >> 8)},
               6);
        uint32_t sum = iw_ubx_checksum(frame + 2, size - 4);
        memcpy(frame + size - 2, (uint8_t[]){(uint8_t)sum, (uint8_t)(sum >> 8)}, 2);
        return size;
    }
    memcpy(frame + 4,
           (uint8_t[]){(uint8_t)number, (uint8_t)(number >> 8), (uint8_t)size, (uint8_t)(size >> 8)}, 4);
    uint32_t sum = iw_crc16_ccitt(frame + 4, size - 4);
    memcpy(frame, (uint8_t[]){'$', '@', (uint8_t)sum, (uint8_t)(sum >> 8)}, 4);
    return size;
}

/* Mostly for the sanitizers. The bytes are sparse, so that counts and masks are often small enough to pass.
 */
static void nonsense_with_a_right_checksum_gives_only_well_formed_records(void **state)
{
    (void)state;
    static const uint32_t NUMBERS[IW_PROTOCOL_COUNT][12] = {
        {1004, 1005, 1012, 1019, 1020, 1042, 1044, 1046, 1074, 1087, 1095, 1126},
        {0x215, 0x215, 0x215, 0x215, 0x215, 0x215, 0x213, 0x213, 0x213, 0x213, 0x101, 0x107},
        {4027, 4027, 4027, 4027, 4027, 4002, 4004, 4006, 4007, 4081, 4095, 5891}};
    const size_t frame_count = 4000;
    iw_random random = iw_random_start(1, 0);
    size_t epoch_count = 0;
    for (iw_protocol protocol = 0; protocol < IW_PROTOCOL_COUNT; protocol++) {
        iw_stream *stream = iw_stream_new();
        iw_stream_set_date(stream, START);
        for (size_t count = 0; count < frame_count; count++) {
            uint8_t frame[1040];
            for (size_t index = 0; index < sizeof frame; index++) {
                uint64_t bits = iw_random_bits(&random);
                frame[index] = (uint8_t)(bits >> 32 & 1 ? 0 : (bits & 0xff) >> (bits >> 40 & 7));
            }
            size_t body_size = 4 + iw_random_bits(&random) % 250 * 4;
            iw_stream_add(stream, frame, seal(protocol, frame, body_size, NUMBERS[protocol][count % 12]));
            for (iw_stream_record record; iw_stream_next(stream, &record);) {
                epoch_count += record.kind == IW_STREAM_EPOCH;
                assert_true(record.kind != IW_STREAM_EPOCH || record.epoch->count <= IW_SATS_IN_VIEW_MAX);
                assert_true(record.kind != IW_STREAM_EPHEMERIS ||
                            iw_ephemeris_is_plausible(&record.ephemeris));
            }
        }
        assert_int_equal(iw_stream_count(stream).frames, frame_count);
        iw_stream_destroy(stream);
    }
    assert_true(epoch_count > 40);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(checksums_match_their_standards),
        cmocka_unit_test(the_standards_example_gives_its_position),
        cmocka_unit_test(lock_time_is_judged_against_the_time_unseen),
        cmocka_unit_test(nonsense_with_a_right_checksum_gives_only_well_formed_records),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
