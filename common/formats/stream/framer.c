#include "formats/stream/framer.h"

#include "formats/stream/fields.h"

enum {
    SMALLEST_FRAME = 8, /* which covers every length field */
    NOT_A_FRAME = 0,
};

/* Four bits at a time, with the register in the top bits of a word. */
static uint32_t crc(uint32_t polynomial, const uint8_t *bytes, size_t size)
{
    uint32_t table[16] = {0};
    for (size_t nibble = 1; nibble < 16; nibble++) {
        uint32_t half = table[nibble / 2];
        table[nibble] = half << 1 ^ ((half >> 31 ^ nibble % 2) != 0 ? polynomial : 0);
    }
    uint32_t state = 0;
    for (size_t index = 0; index < size; index++) {
        state ^= (uint32_t)bytes[index] << 24;
        state = state << 4 ^ table[state >> 28];
        state = state << 4 ^ table[state >> 28];
    }
    return state;
}

uint32_t iw_crc24q(const uint8_t *bytes, size_t size)
{
    return crc(0x864cfb00, bytes, size) >> 8;
}

uint32_t iw_crc16_ccitt(const uint8_t *bytes, size_t size)
{
    return crc(0x10210000, bytes, size) >> 16;
}

uint32_t iw_ubx_checksum(const uint8_t *bytes, size_t size)
{
    uint32_t sum = 0;
    uint32_t sum_of_sums = 0;
    for (size_t index = 0; index < size; index++) {
        sum += bytes[index];
        sum_of_sums += sum;
    }
    return (sum & 0xff) | (sum_of_sums & 0xff) << 8;
}

/* What a header here would announce. */
static iw_frame announced(const uint8_t *at)
{
    if (at[0] == 0xd3 && at[1] < 4) {
        return (iw_frame){IW_RTCM, at, ((size_t)at[1] << 8 | at[2]) + 6};
    }
    if (at[0] == 0xb5 && at[1] == 0x62) {
        return (iw_frame){IW_UBX, at, iw_le_u16(at + 4) + 8};
    }
    bool is_sbf = at[0] == '$' && at[1] == '@' && at[6] % 4 == 0 && iw_le_u16(at + 6) >= SMALLEST_FRAME;
    return (iw_frame){IW_SBF, at, is_sbf ? iw_le_u16(at + 6) : NOT_A_FRAME};
}

static bool is_intact(const iw_frame *frame)
{
    switch (frame->protocol) {
    case IW_RTCM:
        return iw_crc24q(frame->bytes, frame->size) == 0;
    case IW_UBX:
        return iw_ubx_checksum(frame->bytes + 2, frame->size - 4) ==
               iw_le_u16(frame->bytes + frame->size - 2);
    default:
        return iw_crc16_ccitt(frame->bytes + 4, frame->size - 4) == iw_le_u16(frame->bytes + 2);
    }
}

size_t iw_framer_add(iw_framer *self, const uint8_t *bytes, size_t size)
{
    if (self->start > 0) {
        memmove(self->buffer, self->buffer + self->start, self->end - self->start);
        self->end -= self->start;
        self->start = 0;
    }
    size_t room = sizeof self->buffer - self->end;
    size = size < room ? size : room;
    memcpy(self->buffer + self->end, bytes, size);
    self->end += size;
    return size;
}

static void skip_byte(iw_framer *self)
{
    uint8_t byte = self->buffer[self->start++];
    bool is_text = (byte >= ' ' && byte <= '~') || byte == '\r' || byte == '\n';
    if (!is_text && self->damaged_bytes++ == 0) {
        self->first_damage = self->offset;
    }
    self->offset++;
}

bool iw_framer_next(iw_framer *self, iw_frame *frame)
{
    for (; self->start < self->end; skip_byte(self)) {
        size_t held = self->end - self->start;
        *frame = held >= SMALLEST_FRAME ? announced(self->buffer + self->start)
                                        : (iw_frame){.size = SMALLEST_FRAME};
        if (frame->size == NOT_A_FRAME || frame->size > IW_FRAME_SIZE_MAX) {
            continue;
        }
        if (frame->size > held && !self->has_ended) {
            return false;
        }
        if (frame->size <= held && is_intact(frame)) {
            self->start += frame->size;
            self->offset += frame->size;
            return true;
        }
    }
    return false;
}
