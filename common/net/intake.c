#include "net/intake.h"

#include "base/memory.h"
#include "engine/name_table.h"
#include "net/socket.h"
#include "net/station_codec.h"

enum {
    MESSAGE_SIZE_MAX = 64 << 10, /* four times a report of IW_SATS_IN_VIEW_MAX satellites */
    FRAME_SIZE_MAX = 4 << 20,    /* ZeroMQ cuts off a sender of more, without telling us */
    ROOM_WORTH_TELLING = IW_ALIGNER_QUEUE_SIZE / 2,
    LAST_REPLIES_LINGER_MS = 1000,
};

typedef struct {
    iw_buffer address;
    uint64_t session, taken, told_limit;
    bool owed_reply;
} peer;

struct iw_intake {
    iw_intake_options options;
    iw_socket *socket;
    iw_name_table peers;
    bool has_roster;
    iw_buffer reply;
};

static peer *find_peer(iw_intake *self, const char *station)
{
    if (self->has_roster || self->peers.count == IW_STATIONS_MAX) {
        return iw_name_table_find(&self->peers, station);
    }
    return iw_name_table_get(&self->peers, station, sizeof(peer));
}

/* True for the next message in the station's order; any other is a repeat, or follows a loss. */
static bool is_next(peer *sender, const iw_station_header *header, iw_bytes address)
{
    sender->address.size = 0;
    iw_buffer_append(&sender->address, address);
    sender->owed_reply = true;
    if (header->session != sender->session || header->oldest_sequence > sender->taken + 1) {
        sender->session = header->session;
        sender->taken = header->oldest_sequence - 1;
    }
    return header->sequence == sender->taken + 1;
}

static void take(iw_intake *self, const iw_message *message, iw_arena *arena)
{
    iw_engine *engine = self->options.engine;
    iw_station_header header;
    iw_report report;
    iw_error error;
    iw_station_body body = iw_decode_station_message(message->frames[1], arena, &header, &report, &error);
    peer *sender = body != IW_STATION_UNREADABLE ? find_peer(self, header.station) : NULL;
    if (sender == NULL) {
        if (body != IW_STATION_UNREADABLE) {
            iw_error_set(&error, "%s is not among this estimator's stations", header.station);
        }
        iw_engine_count_dropped(engine, NULL, error.message);
        return;
    }
    if (!is_next(sender, &header, message->frames[0])) {
        return;
    }
    if (body == IW_STATION_END) {
        iw_engine_end_station(engine, header.station);
    } else if (body == IW_STATION_BAD_BODY) {
        iw_engine_count_dropped(engine, header.station, error.message);
    } else if (!iw_engine_offer(engine, &report, self->options.now(self->options.context))) {
        return;
    }
    /* A bad body is acknowledged too, since sending it again would not mend it. */
    sender->taken++;
}

static void on_message(void *context, const iw_message *message)
{
    iw_intake *self = context;
    if (message->frame_count != 2 || message->frames[1].size > MESSAGE_SIZE_MAX) {
        iw_engine_count_dropped(self->options.engine, NULL, "it is too large, or is not one frame");
        return;
    }
    iw_arena arena = {0};
    take(self, message, &arena);
    iw_arena_clear(&arena);
}

static void on_wake(void *context)
{
    iw_intake *self = context;
    self->options.on_batch(self->options.context);
}

iw_intake *iw_intake_new(iw_loop *loop, const iw_intake_options *options, iw_error *error)
{
    iw_intake *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    iw_socket_setup setup = {.type = ZMQ_ROUTER,
                             .endpoint = options->endpoint,
                             .listens = true,
                             .frame_size_max = FRAME_SIZE_MAX,
                             .options = IW_STATION_LINK_OPTIONS,
                             .on_message = on_message,
                             .on_wake = on_wake,
                             .context = self};
    self->socket = iw_socket_new(loop, &setup, error);
    if (self->socket == NULL) {
        free(self);
        return NULL;
    }
    iw_socket_set(self->socket, (iw_socket_option){ZMQ_LINGER, LAST_REPLIES_LINGER_MS});
    return self;
}

void iw_intake_destroy(iw_intake *self)
{
    if (self == NULL) {
        return;
    }
    iw_socket_destroy(self->socket);
    for (size_t i = 0; i < self->peers.count; i++) {
        const peer *sender = self->peers.entries[i].item;
        free(sender->address.data);
    }
    iw_name_table_clear(&self->peers);
    free(self->reply.data);
    free(self);
}

void iw_intake_admit(iw_intake *self, const char *station)
{
    self->has_roster = true;
    iw_name_table_get(&self->peers, station, sizeof(peer));
    iw_engine_expect(self->options.engine, station);
}

static void acknowledge(iw_intake *self, const char *station, peer *sender)
{
    uint64_t limit = sender->taken + iw_engine_room(self->options.engine, station);
    if (sender->session == 0 || (!sender->owed_reply && limit < sender->told_limit + ROOM_WORTH_TELLING)) {
        return;
    }
    sender->owed_reply = false;
    sender->told_limit = limit;
    self->reply.size = 0;
    iw_encode_acknowledgement(&self->reply, &(iw_acknowledgement){sender->session, sender->taken, limit});
    iw_bytes frames[] = {iw_buffer_bytes(&sender->address), iw_buffer_bytes(&self->reply)};
    iw_socket_send(self->socket, frames, IW_COUNT(frames));
}

void iw_intake_acknowledge(iw_intake *self)
{
    for (size_t i = 0; i < self->peers.count; i++) {
        acknowledge(self, self->peers.entries[i].name, self->peers.entries[i].item);
    }
}

const char *iw_intake_endpoint(const iw_intake *self)
{
    return iw_socket_endpoint(self->socket);
}
