/* A client's side of NTRIP 1 and 2, as bytes. One request serves both: an old caster answers in its own way.
 */
#ifndef IW_NET_SOURCE_NTRIP_H
#define IW_NET_SOURCE_NTRIP_H

#include <stddef.h>
#include <stdint.h>

#include "net/source/address.h"

enum {
    IW_NTRIP_REQUEST_SIZE = 1280,
};

/* Returns its length. */
size_t iw_ntrip_request(const iw_address *address, char request[IW_NTRIP_REQUEST_SIZE]);

typedef enum {
    IW_NTRIP_STATUS,
    IW_NTRIP_HEADERS,
    IW_NTRIP_PLAIN,
    IW_NTRIP_CHUNK_SIZE,
    IW_NTRIP_CHUNK,
    IW_NTRIP_CHUNK_END,
} iw_ntrip_stage;

/* Start from {0}. */
typedef struct {
    iw_ntrip_stage stage;
    bool is_chunked;
    char line[200]; /* the start of it */
    size_t line_length;
    size_t text_size; /* since the last of the stream's bytes */
    size_t chunk_left;
} iw_ntrip_reply;

/* Leaves only the stream's own bytes, in place, and their count in *size. How the bytes are split makes no
 * difference. False where the caster refuses or ends the stream; what came before that is still given. */
bool iw_ntrip_unwrap(iw_ntrip_reply *self, uint8_t *bytes, size_t *size, iw_error *error);

#endif
