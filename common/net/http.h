/* A read-only HTTP server on the event loop, so that a stuck loop does not answer. */
#ifndef IW_NET_HTTP_H
#define IW_NET_HTTP_H

#include <stdio.h>

#include "net/loop.h"

typedef struct iw_http iw_http;
typedef struct MHD_Connection iw_http_request;

typedef struct {
    const char *type; /* of the body; NULL where there is no such page */
    bool unavailable; /* status 503 instead of 200 */
} iw_http_page;

typedef struct {
    const char *address; /* "127.0.0.1:7463" or "[::1]:7463"; the port may be * or 0 for any */
    bool checks_host;    /* on loopback, refuses a request that names another host */
    iw_http_page (*write_page)(void *context, const char *path, iw_http_request *request, FILE *body);
    void *context;
} iw_http_options;

iw_http *iw_http_new(iw_loop *loop, const iw_http_options *options, iw_error *error);
void iw_http_destroy(iw_http *self);

/* An iw_option's `parse`, with a `const char *` as context. */
bool iw_http_address_parse(void *address, const char *text, iw_error *error);
bool iw_http_address_is_local(const char *address);

/* With the port that was chosen, where any was asked for. */
const char *iw_http_address(const iw_http *self);

/* A value of the query; empty where it is absent. */
const char *iw_http_argument(iw_http_request *request, const char *name);

#endif
