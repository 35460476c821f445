/* Finds whole RTCM 3, UBX and SBF frames among other bytes. How the bytes are split makes no difference. */
#ifndef IW_FORMATS_STREAM_FRAMER_H
#define IW_FORMATS_STREAM_FRAMER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    IW_FRAME_SIZE_MAX = 8448, /* RXM-RAWX with 255 signals fits */
};

typedef enum {
    IW_RTCM,
    IW_UBX,
    IW_SBF,
    IW_PROTOCOL_COUNT,
} iw_protocol;

/* With its header and checksum. */
typedef struct {
    iw_protocol protocol;
    const uint8_t *bytes;
    size_t size;
} iw_frame;

/* Start from {0}. */
typedef struct {
    uint8_t buffer[2 * IW_FRAME_SIZE_MAX];
    size_t start, end;
    bool has_ended;         /* set it when no more bytes will come */
    uint64_t offset;        /* of `start` in the stream */
    uint64_t damaged_bytes; /* outside frames, and not text such as NMEA */
    uint64_t first_damage;  /* its offset */
} iw_framer;

/* Returns the count taken, which is never 0 once iw_framer_next has returned false. */
size_t iw_framer_add(iw_framer *self, const uint8_t *bytes, size_t size);

/* False where more bytes are needed. The frame is valid until the next iw_framer_add. */
bool iw_framer_next(iw_framer *self, iw_frame *frame);

uint32_t iw_crc24q(const uint8_t *bytes, size_t size);
uint32_t iw_crc16_ccitt(const uint8_t *bytes, size_t size);
uint32_t iw_ubx_checksum(const uint8_t *bytes, size_t size);

#endif
