#include "net/socket.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"

enum {
    BATCH_SIZE = 64 /* then timers and other sockets get their turn */
};

static const iw_socket_option DEFAULTS[] = {
    {ZMQ_LINGER, 0},
    {ZMQ_RECONNECT_IVL, 50},
    {ZMQ_RECONNECT_IVL_MAX, 2000},
    {ZMQ_TCP_KEEPALIVE, 1},
    {ZMQ_TCP_KEEPALIVE_IDLE, 30},
    {ZMQ_TCP_KEEPALIVE_INTVL, 10},
    {0},
};

const iw_socket_option IW_STATION_LINK_OPTIONS[] = {
    {ZMQ_HEARTBEAT_IVL, 5000}, {ZMQ_HEARTBEAT_TIMEOUT, 20000},
    {ZMQ_IMMEDIATE, 1},        {ZMQ_SNDHWM, 128},
    {ZMQ_RCVHWM, 128},         {0},
};

struct iw_socket {
    iw_socket_setup setup;
    void *zmq;
    uv_poll_t *poll;
    uv_idle_t *recheck;
    char endpoint[IW_ENDPOINT_SIZE];
};

static bool has_input(iw_socket *self)
{
    int events = 0;
    size_t size = sizeof events;
    while (zmq_getsockopt(self->zmq, ZMQ_EVENTS, &events, &size) != 0 && errno == EINTR) {
    }
    return (events & ZMQ_POLLIN) != 0;
}

static bool receive_frame(iw_socket *self, zmq_msg_t *frame)
{
    int size = 0;
    do {
        size = zmq_msg_recv(frame, self->zmq, ZMQ_DONTWAIT);
    } while (size < 0 && errno == EINTR);
    return size >= 0;
}

static void receive(iw_socket *self)
{
    zmq_msg_t frames[IW_FRAMES_MAX + 1];
    iw_message message = {0};
    for (size_t i = 0; i < IW_COUNT(frames); i++) {
        zmq_msg_init(&frames[i]);
    }
    for (bool more = true; more;) {
        size_t index = message.frame_count < IW_FRAMES_MAX ? message.frame_count : IW_FRAMES_MAX;
        if (!receive_frame(self, &frames[index])) {
            break;
        }
        if (index < IW_FRAMES_MAX) {
            message.frames[index] = (iw_bytes){zmq_msg_data(&frames[index]), zmq_msg_size(&frames[index])};
        }
        message.frame_count++;
        more = zmq_msg_more(&frames[index]) != 0;
    }
    if (message.frame_count > 0) {
        size_t last = message.frame_count < IW_FRAMES_MAX ? message.frame_count - 1 : IW_FRAMES_MAX - 1;
        message.user = self->setup.zap_domain != NULL ? zmq_msg_gets(&frames[last], "User-Id") : NULL;
        self->setup.on_message(self->setup.context, &message);
    }
    for (size_t i = 0; i < IW_COUNT(frames); i++) {
        zmq_msg_close(&frames[i]);
    }
}

/* ZMQ_FD signals only edges, and any call on the socket may swallow one. So each such call starts this idle
 * handler, which keeps running until ZMQ_EVENTS says that nothing is left. */
static void on_recheck(uv_idle_t *handle)
{
    iw_socket *self = handle->data;
    for (int count = 0; count < BATCH_SIZE && has_input(self); count++) {
        receive(self);
    }
    if (self->setup.on_wake != NULL) {
        self->setup.on_wake(self->setup.context);
    }
    if (!has_input(self)) {
        uv_idle_stop(handle);
    }
}

static void recheck_soon(iw_socket *self)
{
    uv_idle_start(self->recheck, on_recheck);
}

static void on_edge(uv_poll_t *handle, int status, int events)
{
    (void)status;
    (void)events;
    recheck_soon(handle->data);
}

void iw_socket_set(iw_socket *self, iw_socket_option option)
{
    zmq_setsockopt(self->zmq, option.name, &option.value, sizeof option.value);
}

static void set_all(iw_socket *self, const iw_socket_option *options)
{
    for (; options != NULL && options->name != 0; options++) {
        iw_socket_set(self, *options);
    }
}

static bool set_text(iw_socket *self, int name, const char *text, size_t size)
{
    return zmq_setsockopt(self->zmq, name, text, size) == 0;
}

static bool set_keys(iw_socket *self)
{
    const iw_socket_setup *setup = &self->setup;
    if (setup->keys == NULL) {
        return true;
    }
    if (!set_text(self, ZMQ_CURVE_SECRETKEY, setup->keys->secret.text, IW_KEY_SIZE)) {
        return false;
    }
    if (setup->listens) {
        iw_socket_set(self, (iw_socket_option){ZMQ_CURVE_SERVER, 1});
        return set_text(self, ZMQ_ZAP_DOMAIN, setup->zap_domain, strlen(setup->zap_domain));
    }
    return set_text(self, ZMQ_CURVE_PUBLICKEY, setup->keys->public.text, IW_KEY_SIZE) &&
           set_text(self, ZMQ_CURVE_SERVERKEY, setup->server_key->text, IW_KEY_SIZE);
}

static bool attach(iw_socket *self)
{
    const iw_socket_setup *setup = &self->setup;
    set_all(self, DEFAULTS);
    set_all(self, setup->options);
    /* Always on, it would send "localhost" to ::1, where an IPv4 listener is not. */
    iw_socket_set(self, (iw_socket_option){ZMQ_IPV6, strchr(setup->endpoint, '[') != NULL});
    zmq_setsockopt(self->zmq, ZMQ_MAXMSGSIZE, &setup->frame_size_max, sizeof setup->frame_size_max);
    size_t size = sizeof self->endpoint;
    return set_keys(self) && (setup->listens ? zmq_bind : zmq_connect)(self->zmq, setup->endpoint) == 0 &&
           zmq_getsockopt(self->zmq, ZMQ_LAST_ENDPOINT, self->endpoint, &size) == 0;
}

static void watch(iw_socket *self, uv_loop_t *loop)
{
    int descriptor = -1;
    size_t size = sizeof descriptor;
    zmq_getsockopt(self->zmq, ZMQ_FD, &descriptor, &size);
    self->poll = iw_allocate(1, sizeof *self->poll);
    self->recheck = iw_allocate(1, sizeof *self->recheck);
    uv_poll_init(loop, self->poll, descriptor);
    uv_idle_init(loop, self->recheck);
    self->poll->data = self;
    self->recheck->data = self;
    uv_poll_start(self->poll, UV_READABLE, on_edge);
    recheck_soon(self);
}

iw_socket *iw_socket_new(iw_loop *loop, const iw_socket_setup *setup, iw_error *error)
{
    iw_socket *self = iw_allocate(1, sizeof *self);
    self->setup = *setup;
    self->zmq = zmq_socket(iw_loop_zmq_context(loop), setup->type);
    if (self->zmq == NULL || !attach(self)) {
        iw_error_set(error, "cannot %s '%s': %s%s", setup->listens ? "listen on" : "connect to",
                     setup->endpoint, zmq_strerror(errno),
                     errno == EINVAL ? " (an endpoint is tcp://HOST:PORT or ipc://PATH)" : "");
        iw_socket_destroy(self);
        return NULL;
    }
    watch(self, iw_loop_libuv(loop));
    return self;
}

void iw_socket_destroy(iw_socket *self)
{
    if (self != NULL) {
        /* This stops the poll, which must come before ZeroMQ closes the descriptor. */
        iw_loop_release_handle(self->poll);
        iw_loop_release_handle(self->recheck);
        zmq_close(self->zmq);
        free(self);
    }
}

bool iw_socket_send(iw_socket *self, const iw_bytes *frames, size_t frame_count)
{
    recheck_soon(self);
    /* Once the first frame is queued, ZeroMQ takes the rest. */
    for (size_t i = 0; i < frame_count; i++) {
        int flags = ZMQ_DONTWAIT | (i + 1 < frame_count ? ZMQ_SNDMORE : 0);
        while (zmq_send(self->zmq, frames[i].data, frames[i].size, flags) < 0) {
            if (errno != EINTR) {
                return false;
            }
        }
    }
    return true;
}

void iw_socket_subscribe(iw_socket *self, const char *topic)
{
    zmq_setsockopt(self->zmq, ZMQ_SUBSCRIBE, topic, strlen(topic));
    recheck_soon(self);
}

void iw_socket_redial(iw_socket *self)
{
    zmq_disconnect(self->zmq, self->setup.endpoint);
    zmq_connect(self->zmq, self->setup.endpoint);
    recheck_soon(self);
}

void iw_socket_hang_up(iw_socket *self)
{
    zmq_unbind(self->zmq, self->endpoint);
    recheck_soon(self);
}

bool iw_socket_relisten(iw_socket *self)
{
    recheck_soon(self);
    return zmq_bind(self->zmq, self->endpoint) == 0;
}

bool iw_endpoint_parse(void *endpoint, const char *text, iw_error *error)
{
    *(const char **)endpoint = text;
    const char *port = strrchr(text, ':');
    double number = 0.0;
    bool is_tcp = strncmp(text, "tcp://", strlen("tcp://")) == 0 && port > text + strlen("tcp://") &&
                  (strcmp(port, ":*") == 0 ||
                   iw_number_parse_within(port + 1, (iw_number_range){0, UINT16_MAX, true}, &number, error));
    return is_tcp || strncmp(text, "ipc://", strlen("ipc://")) == 0 ||
           iw_fail(error, "'%s' is not an endpoint, which is tcp://HOST:PORT or ipc://PATH", text);
}

bool iw_endpoint_is_local(const char *endpoint)
{
    char host[IW_ENDPOINT_SIZE] = "";
    struct in_addr address;
    if (strncmp(endpoint, "ipc://", strlen("ipc://")) == 0 ||
        strncmp(endpoint, "tcp://[::1]:", strlen("tcp://[::1]:")) == 0) {
        return true;
    }
    return sscanf(endpoint, "tcp://%319[^:]", host) == 1 &&
           (strcmp(host, "lo") == 0 ||
            (inet_pton(AF_INET, host, &address) == 1 && ntohl(address.s_addr) >> 24U == IN_LOOPBACKNET));
}

const char *iw_socket_endpoint(const iw_socket *self)
{
    return self->endpoint;
}
