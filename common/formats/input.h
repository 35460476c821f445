/* Lines or bytes of a file, whatever wraps it: gzip, .Z, bzip2, xz, zip or tar, one inside another.
 * A plain or compressed file has one member; an archive has one for each file in it. */
#ifndef IW_FORMATS_INPUT_H
#define IW_FORMATS_INPUT_H

#include <stddef.h>

#include "base/error.h"

enum {
    IW_LINE_LENGTH_MAX = 16384,
    IW_SKIPPED_LINE_MAX = 4 << 20, /* a longer line ends its member */
    IW_NESTING_MAX = 4,
    IW_MEMBERS_MAX = 100000,
};

#define IW_UTF16_NOT_READ "UTF-16 text, which is not read: save it as ASCII or UTF-8"
#define IW_LINE_TOO_LONG "the line is over the limit of 16,384 bytes"

typedef struct iw_input iw_input;

/* Without its line end (LF, CRLF or CR) or a byte-order mark. Valid until the next call on the input. */
typedef struct {
    char *text; /* ends in a zero byte; the caller may change it */
    size_t length;
    bool too_long;     /* only the first IW_LINE_LENGTH_MAX bytes are here */
    bool unterminated; /* the member ends in this line, which may therefore be cut short */
} iw_line;

/* Stands at the start of the first member. */
iw_input *iw_input_open(const char *path, iw_error *error);
void iw_input_destroy(iw_input *self);

/* False after the last member. */
bool iw_input_next_member(iw_input *self);

/* False at the member's end: then ask iw_input_is_whole. */
bool iw_input_line(iw_input *self, iw_line *line);

/* Returns the count read, which is 0 only at the member's end. */
size_t iw_input_read(iw_input *self, void *bytes, size_t size);

/* The bytes that come next, without consuming them: at least IW_LINE_LENGTH_MAX unless the member ends. */
size_t iw_input_peek(iw_input *self, const char **bytes);

/* False, with the file, line and cause, if reading stopped early or a checksum failed. */
bool iw_input_is_whole(const iw_input *self, iw_error *error);

/* For messages: "PATH", or "PATH(MEMBER)" inside an archive. */
const char *iw_input_name(const iw_input *self);

/* The member's own name, without folders. */
const char *iw_input_base_name(const iw_input *self);

/* Of the line last returned, from 1. */
long iw_input_line_number(const iw_input *self);

/* The share of the file on disk that has been read, from 0 to 1. */
double iw_input_progress(const iw_input *self);

#endif
