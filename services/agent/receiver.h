/* The records of one live stream. */
#ifndef IW_AGENT_RECEIVER_H
#define IW_AGENT_RECEIVER_H

#include "formats/stream/stream.h"
#include "net/source/channel.h"

typedef struct iw_receiver iw_receiver;

/* With a `date` of 0, RTCM is dated by the clock, unless it comes from a file. */
iw_receiver *iw_receiver_new(iw_loop *loop, const iw_channel_options *options, iw_time date, iw_error *error);
void iw_receiver_destroy(iw_receiver *self);

/* After a false, on_readable tells when to try again. */
bool iw_receiver_next(iw_receiver *self, iw_stream_record *record);

/* Every record has been given. */
bool iw_receiver_has_ended(const iw_receiver *self);

/* Why no epoch may have come. NULL while the channel is down, which says so itself. */
const char *iw_receiver_why_empty(const iw_receiver *self);

/* Logs the damage so far, each time that it has doubled. */
void iw_receiver_review(iw_receiver *self);

#endif
