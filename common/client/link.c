#include "client/link.h"

#include <errno.h>
#include <string.h>
#include <zmq.h>

#include "base/memory.h"

enum {
    PATIENCE_S = 5,
};

static const int64_t FRAME_SIZE_MAX = IW_FEED_FRAME_SIZE_MAX;

struct iw_link {
    void *socket;
    char *endpoint;
    iw_feed_checker checker;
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
                set_number(self, ZMQ_RCVHWM, IW_FEED_RECEIVE_QUEUE_SIZE) &&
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
        iw_feed_checker_clear(&self->checker);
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

bool iw_link_receive(iw_link *self, iw_checked_message *message)
{
    if (!is_waiting(self)) {
        return false;
    }
    zmq_msg_t topic;
    zmq_msg_t body;
    zmq_msg_init(&topic);
    zmq_msg_init(&body);
    size_t count = receive_frames(self, &topic, &body);
    iw_bytes frames[] = {{zmq_msg_data(&topic), zmq_msg_size(&topic)},
                         {zmq_msg_data(&body), zmq_msg_size(&body)}};
    iw_feed_check(&self->checker, frames, count, message);
    self->silent_s = message->outcome == IW_CHECK_RECORD ? 0 : self->silent_s;
    zmq_msg_close(&topic);
    zmq_msg_close(&body);
    return true;
}

bool iw_link_tick(iw_link *self, iw_error *trouble)
{
    self->silent_s++;
    if (self->silent_s % PATIENCE_S == 0 && iw_feed_may_redial(&self->checker)) {
        zmq_disconnect(self->socket, self->endpoint);
        zmq_connect(self->socket, self->endpoint);
    }
    iw_error_set(trouble, "nothing has come from %s for %d s; still listening", self->endpoint, PATIENCE_S);
    return self->silent_s == PATIENCE_S;
}
