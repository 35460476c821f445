/* What the decoders of single messages share. Each returns false for a malformed message. */
#ifndef IW_FORMATS_STREAM_MESSAGES_H
#define IW_FORMATS_STREAM_MESSAGES_H

#include "formats/stream/epoch_builder.h"
#include "formats/stream/fields.h"
#include "formats/stream/framer.h"
#include "formats/stream/rtcm_time.h"
#include "formats/stream/stream.h"

#define IW_MILLISECOND (IW_SECOND / 1000)

enum {
    IW_PAGES_MAX = 5,
    IW_PAGE_SIZE = 30,
};

typedef struct {
    iw_epoch_builder *builder;
    iw_stream_counts counts;
    iw_stream_record record; /* other than an epoch */
    bool has_record;
    iw_protocol observer; /* whose observations are used */
    int other_count;      /* of other protocols' observation messages since its last */
    bool has_observer;
    iw_rtcm_time rtcm_time;
    iw_time ubx_time;                                        /* of the latest RXM-RAWX, or 0 */
    double phase_lead_cycles[IW_SAT_COUNT][2];               /* over the code, in RTCM's legacy messages */
    uint8_t pages[IW_SAT_COUNT][IW_PAGES_MAX][IW_PAGE_SIZE]; /* of navigation data, from UBX */
    iw_time page_times[IW_SAT_COUNT];
} iw_messages;

/* A receiver may send its observations in two protocols, with different tags: only one is followed. */
bool iw_messages_follow(iw_messages *self, iw_protocol protocol);

/* False for an impossible orbit. */
bool iw_messages_give_ephemeris(iw_messages *self, const iw_ephemeris *ephemeris);
void iw_messages_give_position(iw_messages *self, iw_stream_record_kind kind, iw_vector position_m);

bool iw_rtcm_decode(iw_messages *self, const iw_frame *frame);
bool iw_ubx_decode(iw_messages *self, const iw_frame *frame);
bool iw_sbf_decode(iw_messages *self, const iw_frame *frame);

/* `bits` stands after the message's header. */
bool iw_rtcm_msm_decode(iw_messages *self, iw_bits *bits, iw_system system, int level, int station_id);
bool iw_rtcm_legacy_decode(iw_messages *self, iw_bits *bits, iw_system system, int station_id);

bool iw_rtcm_is_ephemeris(int number);
bool iw_rtcm_ephemeris_decode(iw_messages *self, iw_bits *bits, int number);

/* The 32-bit words of an RXM-SFRBX. */
bool iw_ubx_navigation_decode(iw_messages *self, iw_sat sat, const uint8_t *words, size_t word_count);

bool iw_sbf_navigation_decode(iw_messages *self, const iw_frame *frame, iw_sat sat, iw_time time);

#endif
