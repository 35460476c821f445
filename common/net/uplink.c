#include "net/uplink.h"

#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "net/socket.h"
#include "net/station_codec.h"

enum {
    KEPT_MAX = 64,
    TICK_MS = 250,
    TICKS_BEFORE_RESENDING = 4,
    TICKS_BEFORE_COMPLAINING = 40,
    REPLY_SIZE_MAX = 1 << 20,
};

struct iw_uplink {
    iw_uplink_options options;
    iw_socket *socket;
    iw_timer *timer;
    iw_station_header header;
    iw_buffer bodies[KEPT_MAX]; /* by sequence, in a ring */
    iw_buffer message;
    uint64_t added, sent, taken, limit; /* sequence numbers */
    unsigned stalled_ticks, unanswered_ticks;
};

static bool send_next(iw_uplink *self)
{
    self->header.sequence = self->sent + 1;
    self->header.oldest_sequence = self->taken + 1;
    self->message.size = 0;
    iw_encode_station_header(&self->message, &self->header);
    iw_buffer_append(&self->message, iw_buffer_bytes(&self->bodies[self->header.sequence % KEPT_MAX]));
    iw_bytes frame = iw_buffer_bytes(&self->message);
    return iw_socket_send(self->socket, &frame, 1);
}

static void pump(void *context)
{
    iw_uplink *self = context;
    self->options.on_progress(self->options.context);
    while (self->sent < self->added && self->sent < self->limit && send_next(self)) {
        self->sent++;
    }
}

static void on_reply(void *context, const iw_message *message)
{
    iw_uplink *self = context;
    iw_acknowledgement reply;
    if (message->frame_count != 1 || !iw_decode_acknowledgement(message->frames[0], &reply) ||
        reply.session != self->header.session || reply.taken_sequence > self->added ||
        reply.taken_sequence < self->taken) {
        return;
    }
    if (self->unanswered_ticks >= TICKS_BEFORE_COMPLAINING) {
        iw_log(IW_LOG_NOTE, "%s: the estimator answers now", self->header.station);
    }
    self->unanswered_ticks = 0;
    self->stalled_ticks = reply.taken_sequence > self->taken ? 0 : self->stalled_ticks;
    self->taken = reply.taken_sequence;
    self->limit = reply.limit_sequence;
    self->sent = self->sent > self->taken ? self->sent : self->taken;
}

static void on_tick(void *context)
{
    iw_uplink *self = context;
    if (!iw_uplink_is_settled(self)) {
        if (++self->unanswered_ticks == TICKS_BEFORE_COMPLAINING) {
            iw_log(IW_LOG_WARNING, "%s: no answer from an estimator at %s; still trying",
                   self->header.station, self->options.endpoint);
        }
        if (++self->stalled_ticks >= TICKS_BEFORE_RESENDING) {
            /* One message, even beyond the limit: the answer says where things stand. */
            self->stalled_ticks = 0;
            self->sent = self->taken;
            self->limit = self->taken + 1;
        }
    }
    pump(self);
}

iw_uplink *iw_uplink_new(iw_loop *loop, const iw_uplink_options *options, iw_error *error)
{
    iw_uplink *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    memcpy(self->header.station, options->station, IW_STATION_NAME_SIZE - 1);
    self->header.session = iw_wire_new_identity();
    self->limit = 1;
    iw_socket_setup setup = {.type = ZMQ_DEALER,
                             .endpoint = options->endpoint,
                             .frame_size_max = REPLY_SIZE_MAX,
                             .options = IW_STATION_LINK_OPTIONS,
                             .on_message = on_reply,
                             .on_wake = pump,
                             .context = self};
    self->socket = iw_socket_new(loop, &setup, error);
    if (self->socket == NULL) {
        free(self);
        return NULL;
    }
    self->timer = iw_timer_new(loop, TICK_MS, on_tick, self);
    return self;
}

void iw_uplink_destroy(iw_uplink *self)
{
    if (self == NULL) {
        return;
    }
    iw_timer_destroy(self->timer);
    iw_socket_destroy(self->socket);
    for (size_t i = 0; i < KEPT_MAX; i++) {
        free(self->bodies[i].data);
    }
    free(self->message.data);
    free(self);
}

bool iw_uplink_has_room(const iw_uplink *self)
{
    return self->added - self->taken < KEPT_MAX;
}

static iw_buffer *add_body(iw_uplink *self)
{
    iw_buffer *body = &self->bodies[++self->added % KEPT_MAX];
    body->size = 0;
    return body;
}

void iw_uplink_add_report(iw_uplink *self, const iw_report *report)
{
    iw_encode_report(add_body(self), report);
}

void iw_uplink_add_end(iw_uplink *self)
{
    iw_encode_end(add_body(self));
}

bool iw_uplink_is_settled(const iw_uplink *self)
{
    return self->taken == self->added;
}
