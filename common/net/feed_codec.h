/* proto/ionwatch/v1/feed.proto to records and back. Each kind of body has a file of its own. */
#ifndef IW_NET_FEED_CODEC_H
#define IW_NET_FEED_CODEC_H

#include "engine/feed.h"
#include "net/wire.h"

#define IW_GRADIENT_TOPIC "gradient/"
#define IW_INDICES_TOPIC "indices/"
#define IW_SBAS_TOPIC "sbas/"
#define IW_RATES_TOPIC "rates/"
#define IW_STATUS_TOPIC "status/"

enum {
    IW_TOPIC_SIZE = 64
};

typedef struct {
    uint64_t instance, sequence;
    bool live;
} iw_envelope;

typedef enum {
    IW_DECODED_MALFORMED,
    IW_DECODED_UNKNOWN, /* from a newer estimator */
    IW_DECODED_RECORD,
} iw_decoded;

/* Each returns `topic`. It ends in a slash, since topics match by prefix. */
const char *iw_feed_topic(const iw_feed_record *record, char topic[IW_TOPIC_SIZE]);
const char *iw_site_topic(const char *site, char topic[IW_TOPIC_SIZE]);

void iw_encode_feed(iw_buffer *buffer, const iw_envelope *envelope, const iw_feed_record *record);

/* The record lives in the arena. */
iw_decoded iw_decode_feed(iw_bytes bytes, iw_arena *arena, iw_envelope *envelope, iw_feed_record *record,
                          iw_error *error);

#endif
