/* Numbers in binary messages: packed bit fields, most significant bit first, and little-endian words. */
#ifndef IW_FORMATS_STREAM_FIELDS_H
#define IW_FORMATS_STREAM_FIELDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const uint8_t *bytes;
    size_t size;
    size_t position; /* in bits; beyond the end, fields read as 0 */
} iw_bits;

static inline bool iw_bits_have(const iw_bits *self, size_t count)
{
    return self->position + count <= 8 * self->size;
}

/* `width` is from 1 to 56. */
static inline int64_t iw_bits_unsigned(iw_bits *self, size_t width)
{
    size_t first = self->position / 8;
    self->position += width;
    if (!iw_bits_have(self, 0)) {
        return 0;
    }
    uint64_t window = 0;
    size_t end = (self->position + 7) / 8;
    for (size_t index = first; index < end; index++) {
        window = window << 8 | self->bytes[index];
    }
    return (int64_t)(window >> (8 * end - self->position) & ((UINT64_C(1) << width) - 1));
}

/* Two's complement. */
static inline int64_t iw_bits_signed(iw_bits *self, size_t width)
{
    int64_t sign = INT64_C(1) << (width - 1);
    return (iw_bits_unsigned(self, width) ^ sign) - sign;
}

static inline iw_bits *iw_bits_at(iw_bits *self, size_t position)
{
    self->position = position;
    return self;
}

static inline uint32_t iw_le_u16(const uint8_t *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8;
}

static inline uint32_t iw_le_u32(const uint8_t *bytes)
{
    return iw_le_u16(bytes) | iw_le_u16(bytes + 2) << 16;
}

static inline double iw_le_f32(const uint8_t *bytes)
{
    uint32_t word = iw_le_u32(bytes);
    float value = 0;
    memcpy(&value, &word, sizeof value);
    return value;
}

static inline double iw_le_f64(const uint8_t *bytes)
{
    uint64_t word = iw_le_u32(bytes) | (uint64_t)iw_le_u32(bytes + 4) << 32;
    double value = 0;
    memcpy(&value, &word, sizeof value);
    return value;
}

#endif
