/* A TLS client on a socket that does not block. It always verifies the certificate and the host's name. */
#ifndef IW_NET_SOURCE_TLS_H
#define IW_NET_SOURCE_TLS_H

#include <stddef.h>

#include "base/error.h"
#include "net/source/transfer.h"

typedef struct iw_tls iw_tls;

/* Trusts the authorities in `ca_path`, or the system's where it is NULL. */
iw_tls *iw_tls_new(const char *ca_path, iw_error *error);
void iw_tls_destroy(iw_tls *self);

/* Replaces any earlier session. The handshake happens within the first write. */
bool iw_tls_begin(iw_tls *self, int descriptor, const char *host, iw_error *error);

/* All or nothing: after a "wants", call it again with the same bytes. */
iw_transfer iw_tls_write(iw_tls *self, const void *bytes, size_t size, iw_error *error);

/* *size is the room, and then the count read. */
iw_transfer iw_tls_read(iw_tls *self, void *bytes, size_t *size, iw_error *error);

#endif
