/* The bytes of a receiver's stream. A channel logs each failure and connects again, for ever. */
#ifndef IW_NET_SOURCE_CHANNEL_H
#define IW_NET_SOURCE_CHANNEL_H

#include "net/loop.h"
#include "net/source/address.h"

typedef struct iw_channel iw_channel;

typedef struct {
    iw_address address;
    const char *ca_path; /* NULL for the system's authorities; read at once */
    const char *station; /* for the log; must outlive the channel */
    double timeout_s;    /* of silence, after which it connects again */
    iw_callback on_readable;
    void *context;
} iw_channel_options;

/* Connects only once the loop runs. */
iw_channel *iw_channel_new(iw_loop *loop, const iw_channel_options *options, iw_error *error);
void iw_channel_destroy(iw_channel *self);

/* Never blocks. After a 0, on_readable tells when to try again. Silence counts only from such a 0, so a
 * caller may stop reading for as long as it likes. */
size_t iw_channel_read(iw_channel *self, uint8_t *bytes, size_t size);

/* Only standard input ends. */
bool iw_channel_has_ended(const iw_channel *self);

/* Whether the present connection has given any of the stream. */
bool iw_channel_is_flowing(const iw_channel *self);

#endif
