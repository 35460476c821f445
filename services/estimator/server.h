/* The engine between its two sockets, with the clocks that drive it. */
#ifndef IW_ESTIMATOR_SERVER_H
#define IW_ESTIMATOR_SERVER_H

#include "engine/name_table.h"
#include "engine/settings.h"
#include "net/loop.h"

typedef struct iw_server iw_server;

typedef struct {
    iw_engine_settings engine;
    const char *station_endpoint, *feed_endpoint;
    iw_name_table stations; /* only the names matter; empty admits any */
    double deadline_s;
    bool replay;
    double speed;             /* of a replay; 0 for as fast as it goes */
    long subscribers_awaited; /* before a replay's first epoch */
} iw_server_options;

/* Listens, and prints where on standard output. A replay stops the loop when it is over.
 * `options` must outlive the server. */
iw_server *iw_server_new(iw_loop *loop, const iw_server_options *options, iw_error *error);
void iw_server_destroy(iw_server *self);

#endif
