#include "receiver.h"

#include <inttypes.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"

struct iw_receiver {
    iw_channel_options options;
    iw_channel *channel;
    iw_stream *stream;
    bool follows_clock, is_flushed, has_ended;
    uint64_t logged_damage;
};

static bool is_recording(const iw_address *address)
{
    struct stat status;
    return address->kind == IW_ADDRESS_STANDARD_INPUT && fstat(STDIN_FILENO, &status) == 0 &&
           S_ISREG(status.st_mode);
}

iw_receiver *iw_receiver_new(iw_loop *loop, const iw_channel_options *options, iw_time date, iw_error *error)
{
    iw_channel *channel = iw_channel_new(loop, options, error);
    if (channel == NULL) {
        return NULL;
    }
    iw_receiver *self = iw_allocate(1, sizeof *self);
    *self = (iw_receiver){.options = *options,
                          .channel = channel,
                          .stream = iw_stream_new(),
                          .follows_clock = date == 0 && !is_recording(&options->address)};
    iw_stream_set_date(self->stream, date);
    return self;
}

void iw_receiver_destroy(iw_receiver *self)
{
    if (self != NULL) {
        iw_channel_destroy(self->channel);
        iw_stream_destroy(self->stream);
        free(self);
    }
}

bool iw_receiver_next(iw_receiver *self, iw_stream_record *record)
{
    while (!iw_stream_next(self->stream, record)) {
        uint8_t bytes[IW_STREAM_ROOM_MIN];
        size_t size = iw_channel_read(self->channel, bytes, sizeof bytes);
        if (size > 0) {
            iw_stream_set_clock(self->stream, self->follows_clock ? iw_clock_gps() : 0);
            iw_stream_add(self->stream, bytes, size);
        } else if (iw_channel_has_ended(self->channel) && !self->is_flushed) {
            iw_stream_end(self->stream);
            self->is_flushed = true;
        } else {
            self->has_ended = self->is_flushed;
            return false;
        }
    }
    return true;
}

bool iw_receiver_has_ended(const iw_receiver *self)
{
    return self->has_ended;
}

const char *iw_receiver_why_empty(const iw_receiver *self)
{
    if (iw_channel_is_flowing(self->channel)) {
        return iw_stream_why_empty(self->stream);
    }
    return self->options.address.kind == IW_ADDRESS_STANDARD_INPUT ? "nothing has come on standard input"
                                                                   : NULL;
}

void iw_receiver_review(iw_receiver *self)
{
    iw_stream_counts counts = iw_stream_count(self->stream);
    uint64_t damage = counts.damaged_bytes + counts.malformed + counts.late;
    if (damage > 2 * self->logged_damage) {
        self->logged_damage = damage;
        iw_log_event(IW_LOG_NOTE, "input-damaged", self->options.station,
                     "%s: beside %" PRIu64 " whole messages, skipped %" PRIu64 " stray bytes, and %" PRIu64
                     " messages that were malformed or out of order",
                     self->options.address.name, counts.frames, counts.damaged_bytes,
                     counts.malformed + counts.late);
    }
}
