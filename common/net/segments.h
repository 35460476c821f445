/* A spool's messages on disk: files that are only appended to, and are deleted whole. That is gentle on
 * flash, and frees space even when the disk is full. docs/operations.md gives the format. */
#ifndef IW_NET_SEGMENTS_H
#define IW_NET_SEGMENTS_H

#include "base/error.h"
#include "base/gps_time.h"
#include "net/wire.h"

enum {
    IW_SPOOL_VERSION = 1
};

/* A stored number from here on is damage: counting on from it could wrap. */
#define IW_SPOOL_SEQUENCE_LIMIT (UINT64_C(1) << 60)

typedef struct iw_segments iw_segments;

typedef struct {
    uint64_t sequence;
    iw_time time;
    iw_bytes body;
} iw_spooled;

/* Where a reader may begin to search. Starts zeroed. */
typedef struct {
    uint64_t segment, offset;
} iw_segment_hint;

iw_segments *iw_segments_open(const char *folder, uint64_t limit_bytes, iw_error *error);
void iw_segments_close(iw_segments *self);

/* Sequence numbers must rise. At the limit it deletes the oldest segment, and sets `dropped`. */
bool iw_segments_append(iw_segments *self, const iw_spooled *message, bool *dropped, iw_error *error);

/* The first undamaged message from `sequence` on; its body is valid until the next call. The hint moves past
 * messages up to `finished`, which this reader must never ask for again. */
bool iw_segments_find(iw_segments *self, uint64_t sequence, iw_segment_hint *hint, uint64_t finished,
                      iw_spooled *message);

/* Deletes the segments that hold nothing after `sequence`. */
void iw_segments_release(iw_segments *self, uint64_t sequence);
void iw_segments_sync(iw_segments *self);

/* The highest sequence number that was ever appended to these files, and the lowest that they may hold. */
uint64_t iw_segments_last(const iw_segments *self);
uint64_t iw_segments_first(const iw_segments *self);
bool iw_segments_are_nearly_full(const iw_segments *self);

#endif
