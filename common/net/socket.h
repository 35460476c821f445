/* A ZeroMQ socket on the event loop, with the defaults that a long-running service needs. */
#ifndef IW_NET_SOCKET_H
#define IW_NET_SOCKET_H

#include <zmq.h>

#include "net/keys.h"
#include "net/loop.h"
#include "net/wire.h"

#define IW_DEFAULT_STATION_ENDPOINT "tcp://127.0.0.1:7461"
#define IW_DEFAULT_FEED_ENDPOINT "tcp://127.0.0.1:7462"

enum {
    IW_FRAMES_MAX = 7, /* of a ZAP request */
    IW_ENDPOINT_SIZE = 320,
};

typedef struct iw_socket iw_socket;

/* `frame_count` may exceed IW_FRAMES_MAX; the further frames are gone. Valid only during the callback. */
typedef struct {
    iw_bytes frames[IW_FRAMES_MAX];
    size_t frame_count;
    const char *user; /* the sender's public key, as net/gate.h admitted it; NULL without keys */
} iw_message;

/* A list of these ends with a zero name. */
typedef struct {
    int name, value;
} iw_socket_option;

typedef struct {
    int type;
    const char *endpoint;
    bool listens;
    const iw_key_pair *keys;         /* this end's, for CURVE; NULL for none */
    const iw_key *server_key;        /* with keys, where the socket dials */
    const char *zap_domain;          /* with keys, where it listens; an iw_gate must stand first */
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

/* Drops every connection of a socket that listens. Call iw_socket_relisten until it succeeds. */
void iw_socket_hang_up(iw_socket *self);
bool iw_socket_relisten(iw_socket *self);

/* An iw_option's `parse` that checks an endpoint's form, with a `const char *` as context. */
bool iw_endpoint_parse(void *endpoint, const char *text, iw_error *error);

/* Whether only this machine can reach a listener at this endpoint. */
bool iw_endpoint_is_local(const char *endpoint);

/* With the port that was chosen, where any was asked for. */
const char *iw_socket_endpoint(const iw_socket *self);

/* ZeroMQ's own heartbeats, for a link that can repeat what a broken connection loses. */
extern const iw_socket_option IW_STATION_LINK_OPTIONS[];

#endif
