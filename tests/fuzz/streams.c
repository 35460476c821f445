/* What comes from a receiver or a caster. Each is read whole and in pieces, which must give the same. */
#include "fuzz.h"

#include <string.h>
#include <zlib.h>

#include "formats/stream/framer.h"
#include "formats/stream/stream.h"
#include "net/source/ntrip.h"

typedef struct {
    iw_stream *stream;
    iw_station *station;
    iw_orbit_store *orbits;
    uLong digest;
    size_t epoch_count;
} receiver;

#define DIGEST(self, value) ((self)->digest = crc32((self)->digest, (const Bytef *)&(value), sizeof(value)))

static void take_epoch(receiver *self, const iw_epoch *epoch)
{
    fuzz_check_epoch(self->station, epoch);
    self->epoch_count++;
    DIGEST(self, epoch->time);
    for (const iw_observation *one = epoch->observations; one < epoch->observations + epoch->count; one++) {
        DIGEST(self, one->sat);
        for (const iw_signal *signal = one->signals; signal < one->signals + one->signal_count; signal++) {
            DIGEST(self, signal->phase_cycles);
            DIGEST(self, signal->code_m);
            DIGEST(self, signal->lost_lock);
        }
    }
}

static void take_records(receiver *self)
{
    for (iw_stream_record record; iw_stream_next(self->stream, &record);) {
        DIGEST(self, record.kind);
        if (record.kind == IW_STREAM_EPOCH) {
            take_epoch(self, record.epoch);
        } else if (record.kind == IW_STREAM_EPHEMERIS) {
            FUZZ_REQUIRE(iw_ephemeris_is_plausible(&record.ephemeris));
            iw_orbit_store_add_ephemeris(self->orbits, &record.ephemeris);
            DIGEST(self, record.ephemeris.time);
        } else {
            FUZZ_REQUIRE(isfinite(iw_length(record.position_m)));
            DIGEST(self, record.position_m);
        }
    }
}

/* Only the digest and the count outlast the call. */
static receiver receive(iw_bytes rest, bool in_pieces)
{
    receiver self = {.stream = iw_stream_new(), .orbits = iw_orbit_store_new()};
    iw_orbit_source orbits = iw_orbit_store_source(self.orbits);
    self.station = iw_station_new("POLI", &(iw_geodetic){.lat_deg = -23.6, .lon_deg = -46.7}, &orbits);
    iw_stream_set_date(self.stream, FUZZ_DATE);
    while (rest.size > 0) {
        size_t taken = iw_stream_add(self.stream, rest.data, in_pieces ? fuzz_piece_size(rest) : rest.size);
        FUZZ_REQUIRE(taken > 0);
        rest = (iw_bytes){rest.data + taken, rest.size - taken};
        take_records(&self);
    }
    iw_stream_end(self.stream);
    take_records(&self);
    iw_stream_counts counts = iw_stream_count(self.stream);
    DIGEST(&self, counts.damaged_bytes);
    DIGEST(&self, counts.malformed);
    if (!in_pieces) {
        fuzz_check_orbits(self.orbits, FUZZ_DATE);
    }
    iw_station_destroy(self.station);
    iw_orbit_store_destroy(self.orbits);
    iw_stream_destroy(self.stream);
    return self;
}

bool fuzz_framing(iw_bytes bytes)
{
    receiver whole = receive(bytes, false);
    FUZZ_REQUIRE(receive(bytes, true).digest == whole.digest);
    return whole.epoch_count > 0;
}

/* Each frames a message that starts with its number, and returns the frame's size. */
static size_t frame_rtcm(iw_bytes message, uint8_t *frame)
{
    size_t size = message.size < 1023 ? message.size : 1023;
    memcpy(frame, (uint8_t[]){0xd3, (uint8_t)(size >> 8), (uint8_t)size}, 3);
    memcpy(frame + 3, message.data, size);
    uint32_t sum = iw_crc24q(frame, size + 3);
    memcpy(frame + size + 3, (uint8_t[]){(uint8_t)(sum >> 16), (uint8_t)(sum >> 8), (uint8_t)sum}, 3);
    return size + 6;
}

static size_t frame_ubx(iw_bytes message, uint8_t *frame)
{
    size_t size = message.size - 2;
    memcpy(frame,
           (uint8_t[]){0xb5, 0x62, message.data[0], message.data[1], (uint8_t)size, (uint8_t)(size >> 8)}, 6);
    memcpy(frame + 6, message.data + 2, size);
    uint32_t sum = iw_ubx_checksum(frame + 2, size + 4);
    memcpy(frame + size + 6, (uint8_t[]){(uint8_t)sum, (uint8_t)(sum >> 8)}, 2);
    return size + 8;
}

static size_t frame_sbf(iw_bytes message, uint8_t *frame)
{
    size_t size = (message.size + 6) / 4 * 4;
    memcpy(frame + 4, (uint8_t[]){message.data[0], message.data[1], (uint8_t)size, (uint8_t)(size >> 8)}, 4);
    memcpy(frame + 8, message.data + 2, size - 8);
    uint32_t sum = iw_crc16_ccitt(frame + 4, size - 4);
    memcpy(frame, (uint8_t[]){'$', '@', (uint8_t)sum, (uint8_t)(sum >> 8)}, 4);
    return size;
}

/* The input is bare messages, since mutations would seldom get past a checksum. */
static bool frame_and_receive(iw_bytes rest, size_t (*put_in_frame)(iw_bytes message, uint8_t *frame))
{
    iw_buffer stream = {0};
    for (iw_bytes message; fuzz_next_record(&rest, &message);) {
        uint8_t frame[IW_FRAME_SIZE_MAX];
        if (message.size >= 2 && message.size <= sizeof frame - 6) {
            iw_buffer_append(&stream, (iw_bytes){frame, put_in_frame(message, frame)});
        }
    }
    bool has_epochs = fuzz_framing(iw_buffer_bytes(&stream));
    free(stream.data);
    return has_epochs;
}

bool fuzz_rtcm(iw_bytes bytes)
{
    return frame_and_receive(bytes, frame_rtcm);
}

bool fuzz_ubx(iw_bytes bytes)
{
    return frame_and_receive(bytes, frame_ubx);
}

bool fuzz_sbf(iw_bytes bytes)
{
    return frame_and_receive(bytes, frame_sbf);
}

static size_t unwrap(iw_bytes rest, bool in_pieces, uint8_t *stream, iw_error *error)
{
    iw_ntrip_reply reply = {0};
    size_t total = 0;
    for (bool goes_on = true; goes_on && rest.size > 0;) {
        size_t given = in_pieces ? fuzz_piece_size(rest) : rest.size;
        size_t size = given;
        memcpy(stream + total, rest.data, given);
        goes_on = fuzz_outcome(iw_ntrip_unwrap(&reply, stream + total, &size, error), error);
        FUZZ_REQUIRE(size <= given);
        total += size;
        rest = (iw_bytes){rest.data + given, rest.size - given};
    }
    return total;
}

bool fuzz_ntrip(iw_bytes bytes)
{
    uint8_t *whole = (uint8_t *)fuzz_text(bytes);
    uint8_t *joined = (uint8_t *)fuzz_text(bytes);
    iw_error errors[2] = {0};
    size_t size = unwrap(bytes, false, whole, &errors[0]);
    FUZZ_REQUIRE(unwrap(bytes, true, joined, &errors[1]) == size && memcmp(whole, joined, size) == 0);
    FUZZ_REQUIRE(strcmp(errors[0].message, errors[1].message) == 0);
    free(whole);
    free(joined);
    return size > 0;
}

/* The address is only parsed: nothing is dialled. */
bool fuzz_address(iw_bytes bytes)
{
    char *text = fuzz_text(bytes);
    iw_address address;
    iw_error error = {0};
    bool accepted = fuzz_outcome(iw_address_parse(text, &address, &error), &error);
    if (accepted && iw_address_is_ntrip(&address)) {
        char request[IW_NTRIP_REQUEST_SIZE];
        size_t size = iw_ntrip_request(&address, request);
        FUZZ_REQUIRE(size < sizeof request && strstr(request, "\r\n\r\n") == request + size - 4);
    }
    iw_address_hide_login(text);
    free(text);
    return accepted;
}
