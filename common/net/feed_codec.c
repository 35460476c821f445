#include "net/feed_codec.h"

#include <stdio.h>

#include "net/feed_bodies.h"

const char *iw_site_topic(const char *site, char topic[IW_TOPIC_SIZE])
{
    snprintf(topic, IW_TOPIC_SIZE, IW_GRADIENT_TOPIC "%s/", site);
    return topic;
}

const char *iw_feed_topic(const iw_feed_record *record, char topic[IW_TOPIC_SIZE])
{
    switch (record->kind) {
    case IW_FEED_GRADIENT:
        iw_site_topic(record->gradient->site.name, topic);
        break;
    case IW_FEED_SBAS:
        snprintf(topic, IW_TOPIC_SIZE, IW_SBAS_TOPIC);
        break;
    case IW_FEED_INDICES:
        snprintf(topic, IW_TOPIC_SIZE, IW_INDICES_TOPIC);
        break;
    case IW_FEED_RATES:
        snprintf(topic, IW_TOPIC_SIZE, IW_RATES_TOPIC);
        break;
    case IW_FEED_STATUS:
        snprintf(topic, IW_TOPIC_SIZE, IW_STATUS_TOPIC);
        break;
    }
    return topic;
}

void iw_encode_feed(iw_buffer *buffer, const iw_envelope *envelope, const iw_feed_record *record)
{
    iw_arena arena = {0};
    Ionwatch__V1__FeedMessage message = IONWATCH__V1__FEED_MESSAGE__INIT;
    message.instance = envelope->instance;
    message.sequence = envelope->sequence;
    message.live = envelope->live;
    switch (record->kind) {
    case IW_FEED_GRADIENT:
        message.body_case = IONWATCH__V1__FEED_MESSAGE__BODY_GRADIENT;
        message.gradient = iw_encode_gradient(&arena, record->gradient);
        break;
    case IW_FEED_SBAS:
        message.body_case = IONWATCH__V1__FEED_MESSAGE__BODY_SBAS;
        message.sbas = iw_encode_sbas(&arena, record->sbas);
        break;
    case IW_FEED_INDICES:
        message.body_case = IONWATCH__V1__FEED_MESSAGE__BODY_INDICES;
        message.indices = iw_encode_indices(&arena, record->indices);
        break;
    case IW_FEED_RATES:
        message.body_case = IONWATCH__V1__FEED_MESSAGE__BODY_RATES;
        message.rates = iw_encode_rates(&arena, record->rates);
        break;
    case IW_FEED_STATUS:
        message.body_case = IONWATCH__V1__FEED_MESSAGE__BODY_STATUS;
        message.status = iw_encode_status(&arena, record->status);
        break;
    }
    iw_buffer_append_message(buffer, &message.base);
    iw_arena_clear(&arena);
}

static iw_decoded outcome(const void *body)
{
    return body != NULL ? IW_DECODED_RECORD : IW_DECODED_MALFORMED;
}

iw_decoded iw_decode_feed(iw_bytes bytes, iw_arena *arena, iw_envelope *envelope, iw_feed_record *record,
                          iw_error *error)
{
    const Ionwatch__V1__FeedMessage *wire =
        iw_arena_unpack(arena, &ionwatch__v1__feed_message__descriptor, bytes);
    if (wire == NULL || wire->instance == 0 || wire->sequence == 0) {
        iw_error_set(error, "it is not a FeedMessage");
        return IW_DECODED_MALFORMED;
    }
    *envelope = (iw_envelope){wire->instance, wire->sequence, wire->live != 0};
    switch (wire->body_case) {
    case IONWATCH__V1__FEED_MESSAGE__BODY_GRADIENT:
        *record =
            (iw_feed_record){IW_FEED_GRADIENT, .gradient = iw_decode_gradient(arena, wire->gradient, error)};
        return outcome(record->gradient);
    case IONWATCH__V1__FEED_MESSAGE__BODY_STATUS:
        *record = (iw_feed_record){IW_FEED_STATUS, .status = iw_decode_status(arena, wire->status, error)};
        return outcome(record->status);
    case IONWATCH__V1__FEED_MESSAGE__BODY_SBAS:
        *record = (iw_feed_record){IW_FEED_SBAS, .sbas = iw_decode_sbas(arena, wire->sbas, error)};
        return outcome(record->sbas);
    case IONWATCH__V1__FEED_MESSAGE__BODY_INDICES:
        *record =
            (iw_feed_record){IW_FEED_INDICES, .indices = iw_decode_indices(arena, wire->indices, error)};
        return outcome(record->indices);
    case IONWATCH__V1__FEED_MESSAGE__BODY_RATES:
        *record = (iw_feed_record){IW_FEED_RATES, .rates = iw_decode_rates(arena, wire->rates, error)};
        return outcome(record->rates);
    default:
        return IW_DECODED_UNKNOWN;
    }
}
