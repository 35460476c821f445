/* What every user of the feed does with a message: checks its size, form, topic and place in the sequence. */
#ifndef IW_NET_FEED_CHECK_H
#define IW_NET_FEED_CHECK_H

#include "engine/name_table.h"
#include "net/feed_codec.h"

enum {
    IW_FEED_MESSAGE_SIZE_MAX = 4 << 20,
    IW_FEED_FRAME_SIZE_MAX = 8 << 20, /* ZeroMQ hangs up on more, without telling us */
    /* Bounds a user's memory in a flood. A longer backlog waits in the kernel and at the estimator. */
    IW_FEED_RECEIVE_QUEUE_SIZE = 32,
};

/* One estimator's feed so far. Starts zeroed, with `skips_rates` set or not. */
typedef struct {
    bool skips_rates;
    iw_envelope last;
    iw_name_table sequences; /* by topic */
    iw_arena arena;
} iw_feed_checker;

typedef enum {
    IW_CHECK_SKIPPED, /* a repeat, or a kind of message from a newer estimator */
    IW_CHECK_DAMAGED,
    IW_CHECK_RECORD,
} iw_check_outcome;

typedef struct {
    iw_check_outcome outcome;
    iw_envelope envelope;
    iw_feed_record record; /* valid until the next check */
    bool follows_gap;
    iw_error trouble; /* for a person; empty where there is none */
} iw_checked_message;

/* `frames` is read only where `frame_count` is 2. */
void iw_feed_check(iw_feed_checker *self, const iw_bytes *frames, size_t frame_count,
                   iw_checked_message *message);

/* ZeroMQ never dials again by itself after an oversized frame, so silence calls for a new connection. But a
 * replay may only be waiting for a slower subscriber, and there a new connection could miss messages. */
bool iw_feed_may_redial(const iw_feed_checker *self);

void iw_feed_checker_clear(iw_feed_checker *self);

#endif
