/* A read-only HTTP server on the event loop. */
#ifndef IW_DASHBOARD_HTTP_H
#define IW_DASHBOARD_HTTP_H

#include <stdio.h>

#include "net/loop.h"

typedef struct iw_http iw_http;
typedef struct MHD_Connection iw_http_request;

/* Writes the body, and returns its media type; or NULL where there is no such page. */
typedef const char *(*iw_http_handler)(void *context, const char *path, iw_http_request *request, FILE *body);

/* `address` is "127.0.0.1:7463" or "[::1]:7463"; the port may be * for any. */
iw_http *iw_http_new(iw_loop *loop, const char *address, iw_http_handler handler, void *context,
                     iw_error *error);
void iw_http_destroy(iw_http *self);

bool iw_http_check_address(const char *address, iw_error *error);

const char *iw_http_url(const iw_http *self);

/* A value of the query; empty where it is absent. */
const char *iw_http_argument(iw_http_request *request, const char *name);

#endif
