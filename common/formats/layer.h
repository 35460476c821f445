/* One level of wrapping, as a buffered stream of bytes. Only input.c uses this. */
#ifndef IW_FORMATS_LAYER_H
#define IW_FORMATS_LAYER_H

#include <stdbool.h>
#include <stddef.h>

#include "base/error.h"

enum {
    IW_LAYER_BUFFER_SIZE = 65536,
};

typedef struct iw_layer iw_layer;

struct iw_layer {
    iw_layer *outer; /* NULL for the file on disk */
    size_t (*read)(iw_layer *self, char *bytes, size_t size);
    void (*release)(iw_layer *self);
    void *state;
    const char *member_name; /* NULL unless this is an archive that stands at a member */
    bool is_archive;
    bool ended;

    char failure[160]; /* empty while all is well */
    size_t start, end; /* of the unread bytes */
    char buffer[IW_LAYER_BUFFER_SIZE + 1];
};

iw_layer *iw_layer_open_file(const char *path, iw_error *error);

/* Whether the unread bytes begin as a compressed stream or an archive does. */
bool iw_layer_is_wrapped(iw_layer *self);

/* The content of a wrapped layer. An archive stands before its first member. */
iw_layer *iw_layer_unwrap(iw_layer *outer);

/* Returns the outer layer, which stays open. */
iw_layer *iw_layer_close(iw_layer *self);

/* False after an archive's last member, and for any other layer. */
bool iw_layer_next_member(iw_layer *self);

/* Returns the count of unread bytes: at least `wanted` unless the stream ends. */
size_t iw_layer_fill(iw_layer *self, size_t wanted);

/* Ends the stream, keeping the first cause. */
void iw_layer_fail(iw_layer *self, const char *cause);

/* For input over a limit: the same, and drops the unread bytes. The second ends every outer layer too. */
void iw_layer_refuse(iw_layer *self, const char *cause);
void iw_layer_refuse_file(iw_layer *self, const char *cause);
bool iw_layer_is_refused(const iw_layer *self);

/* Of the file on disk, from 0 to 1. */
double iw_layer_progress(const iw_layer *self);

#endif
