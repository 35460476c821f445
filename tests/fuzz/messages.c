/* The protobuf messages, as far as the code that acts on them, and the spool that stores them. */
#include "fuzz.h"

#include <jansson.h>
#include <string.h>
#include <zlib.h>

#include "client/rules.h"
#include "engine/engine.h"
#include "engine/feed_json.h"
#include "net/spool.h"
#include "net/station_codec.h"

static void write_json(void *context, const iw_feed_record *record)
{
    (void)context;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    FUZZ_REQUIRE(stream != NULL);
    iw_feed_write_json(stream, record);
    fclose(stream);
    for (const char *line = text; line < text + size; line += strcspn(line, "\n") + 1) {
        json_t *parsed = json_loadb(line, strcspn(line, "\n"), JSON_DECODE_INT_AS_REAL, NULL);
        FUZZ_REQUIRE(parsed != NULL);
        json_decref(parsed);
    }
    free(text);
}

/* Whatever the agents sent, subscribers can read what the engine makes of it. */
static void publish(void *context, const iw_feed_record *record)
{
    iw_buffer buffer = {0};
    iw_arena arena = {0};
    iw_envelope envelope = {.instance = 1, .sequence = 1};
    iw_feed_record copy;
    iw_error error;
    iw_encode_feed(&buffer, &envelope, record);
    FUZZ_REQUIRE(iw_decode_feed(iw_buffer_bytes(&buffer), &arena, &envelope, &copy, &error) ==
                 IW_DECODED_RECORD);
    write_json(context, &copy);
    iw_arena_clear(&arena);
    free(buffer.data);
}

static const iw_engine_settings *engine_settings(void)
{
    static iw_engine_settings settings;
    if (settings.profile == NULL) {
        iw_error error;
        iw_engine_settings_init(&settings);
        settings.profile_name = "sao-paulo";
        settings.wants_rates = true;
        FUZZ_REQUIRE(iw_engine_settings_load(&settings, &error));
    }
    return &settings;
}

static void take_orbits(iw_orbit_store *store, const iw_orbit_news *news)
{
    for (size_t index = 0; news != NULL && index < news->count; index++) {
        FUZZ_REQUIRE(iw_ephemeris_is_plausible(&news->ephemerides[index]));
        iw_orbit_store_add_ephemeris(store, &news->ephemerides[index]);
    }
}

/* Each record is read as a message of either direction. */
bool fuzz_station_link(iw_bytes bytes)
{
    iw_engine *engine =
        iw_engine_new(&(iw_engine_options){.settings = engine_settings(), .handler = publish});
    iw_orbit_store *orbits = iw_orbit_store_new();
    size_t queued_count = 0;
    for (iw_bytes record; fuzz_next_record(&bytes, &record);) {
        iw_arena arena = {0};
        iw_error error;
        iw_station_message message;
        iw_station_body body = iw_decode_station_message(record, &arena, &message, &error);
        if (body == IW_STATION_REPORT) {
            iw_engine_expect(engine, message.header.station);
            queued_count += iw_engine_offer(engine, &message.report, 0) == IW_OFFER_QUEUED;
        } else if (body == IW_STATION_END) {
            iw_engine_end_station(engine, message.header.station);
        } else if (body == IW_STATION_ORBITS) {
            take_orbits(orbits, &message.orbits);
        }
        take_orbits(orbits, iw_decode_estimator_message(record, &arena).orbits);
        iw_arena_clear(&arena);
        for (iw_time time = 0; iw_engine_ready(engine, 0, &time);) {
            iw_engine_step(engine);
        }
    }
    fuzz_check_orbits(orbits, FUZZ_DATE);
    iw_orbit_store_destroy(orbits);
    iw_engine_destroy(engine);
    return queued_count > 0;
}

bool fuzz_feed(iw_bytes bytes)
{
    iw_rules rules = {.allows_replay = true};
    iw_instant now = {FUZZ_DATE, IW_HOUR};
    size_t count = 0;
    for (iw_bytes message; fuzz_next_record(&bytes, &message);) {
        iw_arena arena = {0};
        iw_envelope envelope;
        iw_feed_record record;
        iw_error error = {0};
        iw_decoded outcome = iw_decode_feed(message, &arena, &envelope, &record, &error);
        if (fuzz_outcome(outcome != IW_DECODED_MALFORMED, &error) && outcome == IW_DECODED_RECORD) {
            char topic[IW_TOPIC_SIZE];
            iw_feed_topic(&record, topic);
            write_json(NULL, &record);
            iw_rules_take(&rules, count++ % IW_ESTIMATORS_MAX, &envelope, &record, false, now);
            iw_rules_ask(&rules, "SBGR", 0, now);
            iw_rules_next_change(&rules, now, IW_SECOND);
        }
        iw_arena_clear(&arena);
    }
    iw_rules_clear(&rules);
    return count > 0;
}

static void append_little(iw_buffer *buffer, uint64_t value, size_t size)
{
    for (size_t index = 0; index < size; index++) {
        iw_buffer_append(buffer, (iw_bytes){&(uint8_t){(uint8_t)(value >> 8 * index)}, 1});
    }
}

/* The first record is the state, and the others the entries of a segment. Each gets its checksum here. */
static void write_spool(iw_bytes rest)
{
    iw_buffer file = {0};
    iw_bytes record;
    fuzz_empty_folder();
    if (fuzz_next_record(&rest, &record)) {
        iw_buffer_append(&file, record);
        append_little(&file, crc32(0, record.data, (uInt)record.size), 8);
        fuzz_file("state", iw_buffer_bytes(&file));
    }
    for (file.size = 0; fuzz_next_record(&rest, &record);) {
        append_little(&file, crc32(0, record.data, (uInt)record.size), 4);
        iw_buffer_append(&file, record);
    }
    fuzz_file("0000000000000001.spool1", iw_buffer_bytes(&file));
    free(file.data);
}

/* Whatever the folder held, a new message gets a new number, and the reader comes to it. */
bool fuzz_spool(iw_bytes bytes)
{
    write_spool(bytes);
    iw_error error = {0};
    iw_spool *spool = iw_spool_new(
        &(iw_spool_options){fuzz_folder(), 1 << 20, "POLI", (const char *[]){"centre"}, 1}, &error);
    if (!fuzz_outcome(spool != NULL, &error)) {
        return false;
    }
    uint64_t last_found = iw_spool_last(spool);
    iw_spool_add(spool, FUZZ_DATE, (iw_bytes){(const uint8_t *)"new", 3});
    FUZZ_REQUIRE(iw_spool_last(spool) > last_found);
    size_t count = 0;
    uint64_t sequence = iw_spool_mark_of(spool, 0).sequence;
    for (iw_spooled message; iw_spool_find(spool, 0, sequence + 1, &message); count++) {
        FUZZ_REQUIRE(message.sequence > sequence);
        sequence = message.sequence;
        iw_spool_advance(spool, 0, sequence);
    }
    FUZZ_REQUIRE(count > 0 && sequence == iw_spool_last(spool));
    iw_spool_tend(spool, false);
    iw_spool_destroy(spool);
    return count > 1;
}
