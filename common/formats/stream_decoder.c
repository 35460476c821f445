/* A recording of RTCM 3, UBX or SBF. */
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "formats/decoder.h"
#include "formats/stream/stream.h"
#include "gnss/signal.h"

typedef struct {
    iw_scanner *scanner;
    iw_decoding decoding;
    iw_recording_header *header;
    iw_stream *stream;
    bool has_ended, has_stated_position;
    iw_time first_time, last_time; /* 0 before the first epoch */
} stream_decoder;

static void *open_stream(iw_scanner *scanner, const iw_decoding *decoding, iw_recording_header *header,
                         iw_error *error)
{
    (void)error;
    stream_decoder *self = iw_allocate(1, sizeof *self);
    *self = (stream_decoder){
        .scanner = scanner, .decoding = *decoding, .header = header, .stream = iw_stream_new()};
    iw_stream_set_date(self->stream, decoding->date);
    *header = (iw_recording_header){0};
    for (size_t slot = 0; slot < IW_SAT_NUMBER_MAX; slot++) {
        header->glonass_channels[slot] = IW_GLONASS_CHANNEL_UNKNOWN;
    }
    return self;
}

static void destroy(void *decoder)
{
    iw_stream_destroy(((stream_decoder *)decoder)->stream);
    free(decoder);
}

static bool next_record(stream_decoder *self, iw_stream_record *record)
{
    while (!iw_stream_next(self->stream, record)) {
        if (self->has_ended) {
            return false;
        }
        uint8_t bytes[IW_STREAM_ROOM_MIN];
        size_t size = iw_input_read(self->scanner->input, bytes, sizeof bytes);
        iw_stream_add(self->stream, bytes, size);
        if (size == 0) {
            iw_stream_end(self->stream);
            self->has_ended = true;
        }
    }
    return true;
}

#define WARN(self, ...) iw_scanner_fault_at((self)->scanner, 0, 0, __VA_ARGS__)

static void doubt_date(stream_decoder *self, const iw_stream_counts *counts)
{
    char text[IW_TIME_TEXT_SIZE];
    iw_time hint = counts->ephemeris_hint;
    if (hint != 0 && llabs(hint - self->last_time) > IW_WEEK / 2) {
        WARN(self, "its ephemerides are of %.10s, which does not fit --date", iw_time_format(hint, text));
    } else if (llabs(self->first_time - self->decoding.date - IW_DAY / 2) > IW_DAY / 2 + IW_MINUTE) {
        WARN(self, "it starts on another day of the week than --date, and is read as starting at %s",
             iw_time_format(self->first_time, text));
    }
}

static void report(stream_decoder *self)
{
    iw_stream_counts counts = iw_stream_count(self->stream);
    if (counts.damaged_bytes > 0) {
        WARN(self, "skipped %" PRIu64 " bytes that belong to no whole message, the first at byte %" PRIu64,
             counts.damaged_bytes, counts.first_damage);
    }
    if (counts.malformed + counts.late > 0) {
        WARN(self, "skipped %" PRIu64 " malformed messages, and %" PRIu64 " that came after a later epoch",
             counts.malformed, counts.late);
    }
    if (counts.glonass_error_s != 0) {
        WARN(self, "GLONASS's time is %+d s off the other systems', and was corrected; is --date right?",
             counts.glonass_error_s);
    }
    if (counts.beidou_error_s != 0) {
        WARN(self, "BeiDou's time is %+d s off the other systems', and was corrected", counts.beidou_error_s);
    }
    if (counts.undated > 0) {
        WARN(self, "skipped %" PRIu64 " RTCM messages, for want of --date", counts.undated);
    }
    if (counts.is_dated_by_caller && self->first_time != 0) {
        doubt_date(self, &counts);
    }
}

static void take_side_record(stream_decoder *self, const iw_stream_record *record)
{
    if (record->kind == IW_STREAM_EPHEMERIS) {
        self->header->has_orbits = true;
        if (self->decoding.orbits != NULL) {
            iw_orbit_store_add_ephemeris(self->decoding.orbits, &record->ephemeris);
        }
    } else if (!self->has_stated_position) {
        self->header->position_m = record->position_m;
        self->has_stated_position = record->kind == IW_STREAM_POSITION;
    }
}

static bool next_epoch(void *decoder, iw_epoch *epoch)
{
    stream_decoder *self = decoder;
    iw_stream_record record;
    while (next_record(self, &record)) {
        if (record.kind != IW_STREAM_EPOCH) {
            take_side_record(self, &record);
            continue;
        }
        epoch->time = self->last_time = record.epoch->time;
        epoch->count = record.epoch->count;
        memcpy(epoch->observations, record.epoch->observations, epoch->count * sizeof(iw_observation));
        self->first_time = self->first_time != 0 ? self->first_time : epoch->time;
        return true;
    }
    report(self);
    return false;
}

static const char *why_empty(void *decoder)
{
    return iw_stream_why_empty(((stream_decoder *)decoder)->stream);
}

const iw_decoder IW_STREAM_DECODER = {open_stream, next_epoch, destroy, why_empty};
