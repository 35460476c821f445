/* Numbered messages that wait for their readers: the newest in memory, and all of them in a folder if one is
 * given. A sequence number is never used twice, so whatever is lost shows as a hole. */
#ifndef IW_NET_SPOOL_H
#define IW_NET_SPOOL_H

#include "net/segments.h"

enum {
    IW_SPOOL_READERS_MAX = 8,
    IW_SPOOL_MEMORY_COUNT = 128,
};

typedef struct iw_spool iw_spool;

typedef struct {
    const char *folder; /* NULL for memory alone; it is made if need be */
    uint64_t limit_bytes;
    const char *station;
    const char *const *reader_names; /* by which a reader's place is known again after a restart */
    size_t reader_count;
} iw_spool_options;

/* A reader has everything up to here. */
typedef struct {
    uint64_t sequence;
    iw_time time;
} iw_spool_mark;

/* Refuses a folder that is in use, is another station's, or has a newer format. */
iw_spool *iw_spool_new(const iw_spool_options *options, iw_error *error);
void iw_spool_destroy(iw_spool *self);

/* Never fails. At the limit the oldest are lost; on a full disk, those that leave the memory unread. */
void iw_spool_add(iw_spool *self, iw_time time, iw_bytes body);
uint64_t iw_spool_last(const iw_spool *self);

/* The first message from `sequence` on, which must be past the reader's mark. Valid until the next call. */
bool iw_spool_find(iw_spool *self, size_t reader, uint64_t sequence, iw_spooled *message);

iw_spool_mark iw_spool_mark_of(const iw_spool *self, size_t reader);
void iw_spool_advance(iw_spool *self, size_t reader, uint64_t sequence);

/* For input that can wait: false unless some reader keeps up, and one more message would cost none. */
bool iw_spool_has_room(const iw_spool *self);

/* Saves the marks, and deletes what every reader has. With `sync` it waits for the disk. */
void iw_spool_tend(iw_spool *self, bool sync);

#endif
