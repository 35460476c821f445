#include "links.h"

#include <string.h>

#include "base/memory.h"
#include "net/feed_codec.h"
#include "net/station_codec.h"

typedef struct {
    void *socket;
    uint64_t sequence;
    iw_buffer message;
} agent;

struct links {
    void *zmq, *feed;
    agent *agents;
    size_t agent_count;
    iw_feed_handler handler;
    void *context;
};

static void *dial(links *self, int type, const char *endpoint)
{
    void *socket = zmq_socket(self->zmq, type);
    zmq_setsockopt(socket, ZMQ_LINGER, &(int){0}, sizeof(int));
    zmq_connect(socket, endpoint);
    return socket;
}

links *links_new(const estimator *server, size_t station_count, iw_feed_handler handler, void *context,
                 iw_error *error)
{
    static const char *const TOPICS[] = {IW_GRADIENT_TOPIC, IW_SBAS_TOPIC, IW_INDICES_TOPIC, IW_STATUS_TOPIC};
    iw_allow_many_connections();
    links *self = iw_allocate(1, sizeof *self);
    *self = (links){zmq_ctx_new(), NULL, iw_allocate(station_count, sizeof(agent)), 0, handler, context};
    zmq_ctx_set(self->zmq, ZMQ_MAX_SOCKETS, (int)station_count + 1);
    self->feed = dial(self, ZMQ_SUB, server->feed_endpoint);
    for (size_t i = 0; i < IW_COUNT(TOPICS); i++) {
        zmq_setsockopt(self->feed, ZMQ_SUBSCRIBE, TOPICS[i], strlen(TOPICS[i]));
    }
    for (; self->agent_count < station_count; self->agent_count++) {
        self->agents[self->agent_count].socket = dial(self, ZMQ_DEALER, server->station_endpoint);
        if (self->agents[self->agent_count].socket == NULL) {
            iw_error_set(error, "cannot open a socket for each station; raise 'ulimit -n'");
            links_destroy(self);
            return NULL;
        }
    }
    return self;
}

void links_destroy(links *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t i = 0; i < self->agent_count; i++) {
        zmq_close(self->agents[i].socket);
        free(self->agents[i].message.data);
    }
    zmq_close(self->feed);
    zmq_ctx_term(self->zmq);
    free(self->agents);
    free(self);
}

void links_prepare(links *self, size_t station, const iw_report *report)
{
    agent *sender = &self->agents[station];
    char acknowledgement[1];
    while (zmq_recv(sender->socket, acknowledgement, sizeof acknowledgement, ZMQ_DONTWAIT) >= 0) {
    }
    sender->sequence++;
    iw_station_header header = {
        .session = 1, .sequence = sender->sequence, .oldest_sequence = sender->sequence};
    memcpy(header.station, report->station, sizeof header.station);
    sender->message.size = 0;
    iw_encode_station_header(&sender->message, &header);
    iw_encode_report(&sender->message, report);
}

void links_send(links *self, size_t station)
{
    const agent *sender = &self->agents[station];
    zmq_send(sender->socket, sender->message.data, sender->message.size, ZMQ_DONTWAIT);
}

static void receive(links *self)
{
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    if (zmq_msg_recv(&frame, self->feed, 0) >= 0 && zmq_msg_more(&frame) == 0) {
        iw_arena arena = {0};
        iw_envelope envelope;
        iw_feed_record record;
        iw_error error;
        iw_bytes bytes = {zmq_msg_data(&frame), zmq_msg_size(&frame)};
        if (iw_decode_feed(bytes, &arena, &envelope, &record, &error) == IW_DECODED_RECORD) {
            self->handler(self->context, &record);
        }
        iw_arena_clear(&arena);
    }
    zmq_msg_close(&frame);
}

void links_listen(links *self, iw_time until)
{
    for (iw_time now = iw_clock_steady(); now < until; now = iw_clock_steady()) {
        zmq_pollitem_t item = {.socket = self->feed, .events = ZMQ_POLLIN};
        if (zmq_poll(&item, 1, 1 + (until - now) / (IW_SECOND / 1000)) > 0) {
            receive(self);
        }
    }
}
