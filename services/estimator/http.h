/* Serves /metrics and /health from the event loop, so that a stuck loop fails the health check. */
#ifndef IW_ESTIMATOR_HTTP_H
#define IW_ESTIMATOR_HTTP_H

#include <stdio.h>

#include "net/loop.h"

typedef struct iw_http iw_http;

typedef struct {
    const char *address;
    void (*write_metrics)(void *context, FILE *stream);
    const char *(*find_trouble)(void *context); /* NULL while it is healthy */
    void *context;
} iw_http_options;

/* An iw_option's `parse` for a numeric ADDRESS:PORT, with a `const char *` as context. */
bool iw_http_address_parse(void *address, const char *text, iw_error *error);
bool iw_http_address_is_local(const char *address);

iw_http *iw_http_new(iw_loop *loop, const iw_http_options *options, iw_error *error);
void iw_http_destroy(iw_http *self);

/* With the port that was chosen, where any was asked for. */
const char *iw_http_address(const iw_http *self);

#endif
