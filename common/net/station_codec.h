/* proto/ionwatch/v1/station.proto to records and back. */
#ifndef IW_NET_STATION_CODEC_H
#define IW_NET_STATION_CODEC_H

#include "net/orbit_shelf.h"
#include "station/report.h"

/* Messages that an agent dropped, between two reports. */
typedef struct {
    uint64_t count;
    iw_time after, before;
} iw_loss;

typedef struct {
    char station[IW_STATION_NAME_SIZE];
    uint64_t session, sequence, oldest_sequence;
    iw_loss loss;
} iw_station_header;

typedef enum {
    IW_STATION_UNREADABLE, /* not even the header is good */
    IW_STATION_BAD_BODY,
    IW_STATION_REPORT,
    IW_STATION_END,
    IW_STATION_ORBITS,
} iw_station_body;

typedef struct {
    iw_station_header header;
    iw_report report;
    iw_orbit_news orbits;
} iw_station_message;

typedef struct {
    uint64_t session, taken_sequence, limit_sequence;
} iw_acknowledgement;

/* Each appends to the buffer. A header followed by a body is one message, as protobuf merges the two; so an
 * agent can store a body once, and send it again under a fresh header. */
void iw_encode_station_header(iw_buffer *buffer, const iw_station_header *header);
void iw_encode_report(iw_buffer *buffer, const iw_report *report);
void iw_encode_end(iw_buffer *buffer);

void iw_encode_station_orbits(iw_buffer *buffer, const char *station, const iw_orbit_news *news);

/* Checks the message's shape; iw_report_check judges its numbers. The samples live in the arena. */
iw_station_body iw_decode_station_message(iw_bytes bytes, iw_arena *arena, iw_station_message *message,
                                          iw_error *error);

/* What iw_encode_report wrote. The station's name is left empty. */
bool iw_decode_report(iw_bytes bytes, iw_arena *arena, iw_report *report, iw_error *error);

/* At most one is set. They live in the arena. */
typedef struct {
    const iw_acknowledgement *acknowledgement;
    const iw_orbit_news *orbits;
} iw_estimator_message;

void iw_encode_acknowledgement(iw_buffer *buffer, const iw_acknowledgement *acknowledgement);
void iw_encode_estimator_orbits(iw_buffer *buffer, const iw_orbit_news *news);
iw_estimator_message iw_decode_estimator_message(iw_bytes bytes, iw_arena *arena);

#endif
