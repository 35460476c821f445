#include "client/link.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <zmq.h>

#include "base/memory.h"
#include "engine/name_table.h"

enum {
    STREAMS_MAX = 2 * IW_SITES_MAX + IW_STATIONS_MAX,
    PATIENCE_S = 5,
};

static const int64_t FRAME_SIZE_MAX = 4 << 20;

struct iw_link {
    void *socket;
    char *endpoint;
    iw_arena arena;
    iw_envelope last;
    iw_name_table sequences; /* by topic */
    unsigned silent_s;
};

static bool set_number(iw_link *self, int name, int value)
{
    return zmq_setsockopt(self->socket, name, &value, sizeof value) == 0;
}

static bool set_keys(iw_link *self, const iw_client_keys *keys)
{
    return keys->own_path == NULL ||
           (zmq_setsockopt(self->socket, ZMQ_CURVE_SERVERKEY, keys->server.text, IW_KEY_SIZE) == 0 &&
            zmq_setsockopt(self->socket, ZMQ_CURVE_PUBLICKEY, keys->own.public.text, IW_KEY_SIZE) == 0 &&
            zmq_setsockopt(self->socket, ZMQ_CURVE_SECRETKEY, keys->own.secret.text, IW_KEY_SIZE) == 0);
}

static bool configure(iw_link *self, const char *const *topics)
{
    bool good = set_number(self, ZMQ_LINGER, 0) && set_number(self, ZMQ_RECONNECT_IVL, 50) &&
                set_number(self, ZMQ_RECONNECT_IVL_MAX, 2000) && set_number(self, ZMQ_TCP_KEEPALIVE, 1) &&
                set_number(self, ZMQ_IPV6, strchr(self->endpoint, '[') != NULL) &&
                zmq_setsockopt(self->socket, ZMQ_MAXMSGSIZE, &FRAME_SIZE_MAX, sizeof FRAME_SIZE_MAX) == 0;
    for (; good && *topics != NULL; topics++) {
        good = zmq_setsockopt(self->socket, ZMQ_SUBSCRIBE, *topics, strlen(*topics)) == 0;
    }
    return good;
}

iw_link *iw_link_open(void *zmq_context, const char *endpoint, const iw_client_keys *keys,
                      const char *const *topics, iw_error *error)
{
    iw_link *self = iw_allocate(1, sizeof *self);
    self->endpoint = iw_duplicate_text(endpoint);
    self->socket = zmq_socket(zmq_context, ZMQ_SUB);
    if (self->socket == NULL || !set_keys(self, keys) || !configure(self, topics) ||
        zmq_connect(self->socket, endpoint) != 0) {
        const char *hint = errno == EINVAL ? " (an endpoint is tcp://HOST:PORT or ipc://PATH)" : "";
        iw_error_set(error, "cannot connect to '%s': %s%s", endpoint, zmq_strerror(errno), hint);
        iw_link_close(self);
        return NULL;
    }
    return self;
}

void iw_link_close(iw_link *self)
{
    if (self != NULL) {
        zmq_close(self->socket);
        iw_arena_clear(&self->arena);
        iw_name_table_clear(&self->sequences);
        free(self->endpoint);
        free(self);
    }
}

int iw_link_descriptor(const iw_link *self)
{
    int descriptor = -1;
    zmq_getsockopt(self->socket, ZMQ_FD, &descriptor, &(size_t){sizeof descriptor});
    return descriptor;
}

static iw_link_result follow_sequence(iw_link *self, const char *topic, iw_link_message *message)
{
    uint64_t sequence = message->envelope.sequence;
    if (self->last.instance != 0 && self->last.instance != message->envelope.instance) {
        iw_name_table_clear(&self->sequences);
        iw_error_set(&message->trouble, "the estimator has restarted");
    }
    self->last = message->envelope;
    if (self->sequences.count == STREAMS_MAX && iw_name_table_find(&self->sequences, topic) == NULL) {
        iw_error_set(&message->trouble, "dropped a message: there are too many topics");
        return IW_LINK_SKIPPED;
    }
    uint64_t *previous = iw_name_table_get(&self->sequences, topic, sizeof *previous);
    if (sequence <= *previous) {
        iw_error_set(&message->trouble, "dropped a message: it is a repeat, or out of order");
        return IW_LINK_SKIPPED;
    }
    message->follows_gap = *previous != 0 && sequence - *previous > 1;
    if (message->follows_gap) {
        iw_error_set(&message->trouble, "messages lost on %s: %" PRIu64, topic, sequence - *previous - 1);
    }
    *previous = sequence;
    self->silent_s = 0;
    return IW_LINK_RECORD;
}

static iw_link_result damaged(iw_link_message *message, const char *cause)
{
    iw_error_set(&message->trouble, "dropped a message: %s", cause);
    return IW_LINK_DAMAGED;
}

static iw_link_result read_frames(iw_link *self, zmq_msg_t *given_topic, zmq_msg_t *body,
                                  iw_link_message *message)
{
    iw_error error;
    iw_decoded decoded = iw_decode_feed((iw_bytes){zmq_msg_data(body), zmq_msg_size(body)}, &self->arena,
                                        &message->envelope, &message->record, &error);
    if (decoded != IW_DECODED_RECORD) {
        return decoded == IW_DECODED_UNKNOWN ? IW_LINK_SKIPPED : damaged(message, error.message);
    }
    char topic[IW_TOPIC_SIZE];
    size_t size = strlen(iw_feed_topic(&message->record, topic));
    if (zmq_msg_size(given_topic) != size || memcmp(zmq_msg_data(given_topic), topic, size) != 0) {
        iw_error_set(&error, "its topic is not %s", topic);
        return damaged(message, error.message);
    }
    return follow_sequence(self, topic, message);
}

/* Any further frames overwrite the second. */
static size_t receive_frames(iw_link *self, zmq_msg_t *first, zmq_msg_t *second)
{
    size_t count = 0;
    for (bool more = true; more;) {
        zmq_msg_t *frame = count == 0 ? first : second;
        if (zmq_msg_recv(frame, self->socket, ZMQ_DONTWAIT) >= 0) {
            count++;
            more = zmq_msg_more(frame) != 0;
        } else {
            more = errno == EINTR;
        }
    }
    return count;
}

/* A failed receive may leave the descriptor's edge unspent; asking for the events spends it. */
static bool is_waiting(iw_link *self)
{
    int events = 0;
    while (zmq_getsockopt(self->socket, ZMQ_EVENTS, &events, &(size_t){sizeof events}) != 0 &&
           errno == EINTR) {
    }
    return (events & ZMQ_POLLIN) != 0;
}

iw_link_result iw_link_receive(iw_link *self, iw_link_message *message)
{
    iw_arena_clear(&self->arena);
    *message = (iw_link_message){0};
    if (!is_waiting(self)) {
        return IW_LINK_IDLE;
    }
    zmq_msg_t topic;
    zmq_msg_t body;
    zmq_msg_init(&topic);
    zmq_msg_init(&body);
    iw_link_result result = receive_frames(self, &topic, &body) == 2
                                ? read_frames(self, &topic, &body, message)
                                : damaged(message, "it is not two frames");
    zmq_msg_close(&topic);
    zmq_msg_close(&body);
    return result;
}

bool iw_link_tick(iw_link *self, iw_error *trouble)
{
    self->silent_s++;
    /* After an oversized frame ZeroMQ stays disconnected. A replay's silence is only a wait for another user.
     */
    bool is_replay = self->last.instance != 0 && !self->last.live;
    if (self->silent_s % PATIENCE_S == 0 && !is_replay) {
        zmq_disconnect(self->socket, self->endpoint);
        zmq_connect(self->socket, self->endpoint);
    }
    iw_error_set(trouble, "nothing has come from %s for %d s; still listening", self->endpoint, PATIENCE_S);
    return self->silent_s == PATIENCE_S;
}
