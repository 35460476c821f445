/* A receiver's binary output, in any mix of RTCM 3, UBX and SBF: bytes in, records out.
 * How the bytes are split makes no difference. */
#ifndef IW_FORMATS_STREAM_STREAM_H
#define IW_FORMATS_STREAM_STREAM_H

#include "gnss/ephemeris.h"
#include "gnss/observation.h"

enum {
    IW_STREAM_ROOM_MIN = 8192,
};

typedef struct iw_stream iw_stream;

typedef enum {
    IW_STREAM_EPOCH,
    IW_STREAM_EPHEMERIS,
    IW_STREAM_POSITION, /* stated by the sender */
    IW_STREAM_FIX,      /* the receiver's own solution, which wanders by metres */
} iw_stream_record_kind;

/* Valid until the next call on the stream. */
typedef struct {
    iw_stream_record_kind kind;
    const iw_epoch *epoch;
    iw_ephemeris ephemeris;
    iw_vector position_m;
} iw_stream_record;

typedef struct {
    uint64_t frames;
    uint64_t damaged_bytes, first_damage; /* outside frames and not text; the offset of the first */
    uint64_t malformed;                   /* messages with a right checksum and impossible content */
    uint64_t late;                        /* messages older than the latest epoch */
    uint64_t undated;                     /* RTCM messages passed over for want of a date */
    const char *unused;                   /* names observations that were seen and are not decoded, or NULL */
    int glonass_error_s, beidou_error_s;  /* by which the sender's tags are corrected to agree with GPS */
    bool is_dated_by_caller;              /* the epochs are RTCM's */
    iw_time ephemeris_hint;               /* the time of the last RTCM ephemeris that carried a week, or 0 */
} iw_stream_counts;

iw_stream *iw_stream_new(void);
void iw_stream_destroy(iw_stream *self);

/* RTCM gives only the time of week, so it needs one of these. A recording starts on `day` or within the five
 * days after it. A live stream is within three days of `now`. */
void iw_stream_set_date(iw_stream *self, iw_time day);
void iw_stream_set_clock(iw_stream *self, iw_time now);

/* Returns the count taken. Once iw_stream_next has returned false, IW_STREAM_ROOM_MIN bytes fit. */
size_t iw_stream_add(iw_stream *self, const void *bytes, size_t size);

/* No more bytes will come: iw_stream_next then gives what was held back. */
void iw_stream_end(iw_stream *self);

/* False where more bytes are needed. */
bool iw_stream_next(iw_stream *self, iw_stream_record *record);

iw_stream_counts iw_stream_count(const iw_stream *self);

/* Why the stream may have given no epoch, for a person. */
const char *iw_stream_why_empty(const iw_stream *self);

/* Whether the bytes hold a whole frame. */
bool iw_stream_is_recognised(const void *bytes, size_t size);

#endif
