/* The engine between its two sockets and the record, with the clocks that drive it. */
#ifndef IW_ESTIMATOR_SERVER_H
#define IW_ESTIMATOR_SERVER_H

#include "options.h"

typedef struct iw_server iw_server;

/* Reads the keys, the orbits and the record's schema, and changes nothing. */
bool iw_server_check(const iw_server_options *options, iw_error *error);

/* A replay stops the loop when it is over. `options` must outlive the server. */
iw_server *iw_server_new(iw_loop *loop, iw_server_options *options, iw_error *error);
void iw_server_destroy(iw_server *self);

/* Prints where it listens, on standard output. */
void iw_server_announce(const iw_server *self);

/* Builds the engine anew, and brings it to where the old one stood. `options` must last until the next. */
void iw_server_reload(iw_server *self, iw_server_options *options);
void iw_server_count_refused_reload(iw_server *self);

/* A replay ends early if its record cannot be written. */
bool iw_server_has_failed(const iw_server *self);

#endif
