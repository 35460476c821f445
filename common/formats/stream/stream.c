#include "formats/stream/stream.h"

#include "base/memory.h"
#include "formats/stream/messages.h"

enum {
    OTHERS_BEFORE_SWITCH = 100,
};

struct iw_stream {
    iw_framer framer;
    iw_messages messages;
};

iw_stream *iw_stream_new(void)
{
    iw_stream *self = iw_allocate(1, sizeof *self);
    self->messages.builder = iw_epoch_builder_new();
    return self;
}

void iw_stream_destroy(iw_stream *self)
{
    if (self != NULL) {
        iw_epoch_builder_destroy(self->messages.builder);
        free(self);
    }
}

void iw_stream_set_date(iw_stream *self, iw_time day)
{
    self->messages.rtcm_time.day = day;
}

void iw_stream_set_clock(iw_stream *self, iw_time now)
{
    self->messages.rtcm_time.clock = now;
}

size_t iw_stream_add(iw_stream *self, const void *bytes, size_t size)
{
    return iw_framer_add(&self->framer, bytes, size);
}

void iw_stream_end(iw_stream *self)
{
    self->framer.has_ended = true;
}

bool iw_messages_follow(iw_messages *self, iw_protocol protocol)
{
    if (self->has_observer && protocol != self->observer && ++self->other_count < OTHERS_BEFORE_SWITCH) {
        return false;
    }
    self->has_observer = true;
    self->observer = protocol;
    self->other_count = 0;
    self->counts.is_dated_by_caller = protocol == IW_RTCM;
    return true;
}

bool iw_messages_give_ephemeris(iw_messages *self, const iw_ephemeris *ephemeris)
{
    self->record = (iw_stream_record){.kind = IW_STREAM_EPHEMERIS, .ephemeris = *ephemeris};
    self->has_record = iw_ephemeris_is_plausible(ephemeris);
    if (self->has_record) {
        iw_epoch_builder_set_channel(self->builder, ephemeris->sat, ephemeris->glonass_channel);
    }
    return self->has_record;
}

void iw_messages_give_position(iw_messages *self, iw_stream_record_kind kind, iw_vector position_m)
{
    self->record = (iw_stream_record){.kind = kind, .position_m = position_m};
    self->has_record = iw_is_on_the_ground(position_m);
}

static bool take_record(iw_messages *messages, iw_stream_record *record)
{
    iw_epoch *epoch = iw_epoch_builder_take(messages->builder);
    if (epoch != NULL) {
        *record = (iw_stream_record){.kind = IW_STREAM_EPOCH, .epoch = epoch};
        return true;
    }
    if (!messages->has_record) {
        return false;
    }
    *record = messages->record;
    messages->has_record = false;
    return true;
}

bool iw_stream_next(iw_stream *self, iw_stream_record *record)
{
    static bool (*const DECODERS[IW_PROTOCOL_COUNT])(iw_messages *, const iw_frame *) = {
        [IW_RTCM] = iw_rtcm_decode, [IW_UBX] = iw_ubx_decode, [IW_SBF] = iw_sbf_decode};
    iw_messages *messages = &self->messages;
    while (!take_record(messages, record)) {
        iw_frame frame;
        if (!iw_framer_next(&self->framer, &frame)) {
            if (self->framer.has_ended) {
                iw_epoch_builder_flush(messages->builder);
            }
            return take_record(messages, record);
        }
        messages->counts.frames++;
        messages->counts.malformed += !DECODERS[frame.protocol](messages, &frame);
    }
    return true;
}

iw_stream_counts iw_stream_count(const iw_stream *self)
{
    iw_stream_counts counts = self->messages.counts;
    counts.damaged_bytes = self->framer.damaged_bytes;
    counts.first_damage = self->framer.first_damage;
    counts.late = iw_epoch_builder_late_count(self->messages.builder);
    counts.glonass_error_s = (int)(self->messages.rtcm_time.scales[IW_GLONASS].error / IW_SECOND);
    counts.beidou_error_s = (int)(self->messages.rtcm_time.scales[IW_BEIDOU].error / IW_SECOND);
    return counts;
}

const char *iw_stream_why_empty(const iw_stream *self)
{
    const iw_stream_counts *counts = &self->messages.counts;
    if (counts->frames == 0) {
        return "the bytes are not RTCM 3, UBX or SBF; check the receiver's output, and any baud rate";
    }
    if (counts->undated > 0) {
        return "RTCM 3 holds no date: give the day on which the recording starts with --date YYYY-MM-DD";
    }
    return counts->unused != NULL
               ? counts->unused
               : "no observations: none of RTCM MSM4 to MSM7, 1004, 1012, UBX RXM-RAWX or SBF MeasEpoch";
}

bool iw_stream_is_recognised(const void *bytes, size_t size)
{
    iw_framer framer = {.has_ended = true};
    iw_frame frame;
    iw_framer_add(&framer, bytes, size);
    return iw_framer_next(&framer, &frame);
}
