/* A ZeroMQ socket on the event loop, with the defaults that a long-running service needs. */
#ifndef IW_NET_SOCKET_H
#define IW_NET_SOCKET_H

#include <zmq.h>

#include "net/loop.h"
#include "net/wire.h"

#define IW_DEFAULT_STATION_ENDPOINT "tcp://127.0.0.1:7461"
#define IW_DEFAULT_FEED_ENDPOINT "tcp://127.0.0.1:7462"

enum {
    IW_FRAMES_MAX = 2,
    IW_ENDPOINT_SIZE = 320,
};

typedef struct iw_socket iw_socket;

/* `frame_count` may exceed IW_FRAMES_MAX; the further frames are gone. Valid only during the callback. */
typedef struct {
    iw_bytes frames[IW_FRAMES_MAX];
    size_t frame_count;
} iw_message;

/* A list of these ends with a zero name. */
typedef struct {
    int name, value;
} iw_socket_option;

typedef struct {
    int type;
    const char *endpoint;
    bool listens;
    int64_t frame_size_max;          /* a peer that sends more is cut off before it costs memory */
    const iw_socket_option *options; /* may be NULL */
    void (*on_message)(void *context, const iw_message *message);
    iw_callback on_wake; /* after a batch of messages, or a change that may let a send succeed; may be NULL */
    void *context;
} iw_socket_setup;

/* Do not destroy a socket from within its own callbacks. */
iw_socket *iw_socket_new(iw_loop *loop, const iw_socket_setup *setup, iw_error *error);
void iw_socket_destroy(iw_socket *self);

/* Never blocks. False where the message was not queued. */
bool iw_socket_send(iw_socket *self, const iw_bytes *frames, size_t frame_count);

void iw_socket_set(iw_socket *self, iw_socket_option option);
void iw_socket_subscribe(iw_socket *self, const char *topic);

/* Drops the connection and dials again. */
void iw_socket_redial(iw_socket *self);

/* With the port that was chosen, where any was asked for. */
const char *iw_socket_endpoint(const iw_socket *self);

/* ZeroMQ's own heartbeats, for a link that can repeat what a broken connection loses. */
extern const iw_socket_option IW_STATION_LINK_OPTIONS[];

#endif
