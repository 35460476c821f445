#include "formats/ems.h"

#include <string.h>

#include "base/log.h"
#include "base/memory.h"

enum {
    CRC_OFFSET = 226,
    CRC_WIDTH = 24,
    CRC_POLYNOMIAL = 0x1864CFB,
    UNCHECKED_DIGITS = 58, /* RTKLIB's logs stop before the CRC */
    EMS_NUMBERS = 8,
    RTKLIB_NUMBERS = 4,
    DAMAGE_LOGGED_MAX = 10,
};

static const uint8_t PREAMBLES[] = {0x53, 0x9A, 0xC6};

unsigned iw_sbas_frame_get(const iw_sbas_frame *self, size_t offset, size_t width)
{
    unsigned value = 0;
    for (size_t bit = offset; bit < offset + width; bit++) {
        value = value << 1 | ((unsigned)self->bytes[bit / 8] >> (7 - bit % 8) & 1U);
    }
    return value;
}

void iw_sbas_frame_set(iw_sbas_frame *self, size_t offset, size_t width, unsigned value)
{
    for (size_t bit = offset + width; bit-- > offset; value >>= 1) {
        unsigned mask = 0x80U >> (bit % 8);
        self->bytes[bit / 8] = (uint8_t)((self->bytes[bit / 8] & ~mask) | ((value & 1U) != 0 ? mask : 0));
    }
}

int iw_sbas_frame_type(const iw_sbas_frame *self)
{
    return (int)iw_sbas_frame_get(self, 8, 6);
}

/* CRC-24Q, a bit at a time because the frame does not fill whole bytes. */
static unsigned crc_of(const iw_sbas_frame *frame)
{
    unsigned crc = 0;
    for (size_t bit = 0; bit < CRC_OFFSET; bit++) {
        crc = crc << 1 ^ iw_sbas_frame_get(frame, bit, 1) << CRC_WIDTH;
        crc ^= crc >> CRC_WIDTH != 0 ? CRC_POLYNOMIAL : 0;
    }
    return crc;
}

void iw_sbas_frame_set_crc(iw_sbas_frame *self)
{
    iw_sbas_frame_set(self, CRC_OFFSET, CRC_WIDTH, crc_of(self));
}

void iw_sbas_frame_seal(iw_sbas_frame *self, iw_time sent)
{
    self->bytes[0] = PREAMBLES[(uint64_t)(sent / IW_SECOND) % IW_COUNT(PREAMBLES)];
    iw_sbas_frame_set_crc(self);
}

void iw_ems_write(FILE *stream, const iw_ems_record *record)
{
    iw_calendar date = iw_time_to_calendar(record->time);
    fprintf(stream, "%03d %02d %02d %02d %02d %02d %02d %d ", record->prn, date.year % 100, date.month,
            date.day, date.hour, date.minute, (int)date.second, iw_sbas_frame_type(&record->frame));
    for (size_t i = 0; i < IW_SBAS_FRAME_SIZE; i++) {
        fprintf(stream, "%02X", record->frame.bytes[i]);
    }
    fputc('\n', stream);
}

/* Reads the short whole numbers that start a line, and moves `text` past them. */
static size_t take_numbers(char **text, int numbers[EMS_NUMBERS])
{
    size_t count = 0;
    for (; count < EMS_NUMBERS; count++) {
        *text += strspn(*text, " \t");
        size_t digits = strspn(*text, "0123456789");
        if (digits == 0 || digits > 6) {
            break;
        }
        numbers[count] = (int)strtol(*text, text, 10);
    }
    *text += strspn(*text, " \t:");
    return count;
}

static bool take_stamp(char **text, iw_ems_record *record, int *type)
{
    int n[EMS_NUMBERS] = {0};
    size_t count = take_numbers(text, n);
    if (count == RTKLIB_NUMBERS && n[0] < 9999 && n[1] <= IW_WEEK / IW_SECOND) {
        record->time = n[0] * IW_WEEK + n[1] * IW_SECOND;
        record->prn = n[2];
        *type = n[3];
        return true;
    }
    record->prn = n[0];
    *type = n[7];
    int year = n[1] + (n[1] < 80 ? 2000 : n[1] < 100 ? 1900 : 0);
    return count == EMS_NUMBERS &&
           iw_time_from_calendar(&(iw_calendar){year, n[2], n[3], n[4], n[5], n[6]}, &record->time);
}

/* NULL for a whole line; otherwise what is wrong with it. */
static const char *parse_line(char *text, iw_ems_record *record, bool *is_l1)
{
    int type = 0;
    *record = (iw_ems_record){0};
    if (!take_stamp(&text, record, &type)) {
        return "not a line of an SBAS log";
    }
    size_t digits = strspn(text, "0123456789ABCDEFabcdef");
    if ((digits != UNCHECKED_DIGITS && digits != (size_t)2 * IW_SBAS_FRAME_SIZE) ||
        text[digits + strspn(text + digits, " \t")] != '\0') {
        return "the frame is not 64 hexadecimal digits";
    }
    for (size_t i = 0; i < digits / 2; i++) {
        record->frame.bytes[i] = (uint8_t)strtoul((char[]){text[2 * i], text[2 * i + 1], '\0'}, NULL, 16);
    }
    if (digits == UNCHECKED_DIGITS) {
        iw_sbas_frame_set_crc(&record->frame);
    }
    *is_l1 = memchr(PREAMBLES, record->frame.bytes[0], sizeof PREAMBLES) != NULL &&
             iw_sbas_frame_type(&record->frame) == type;
    return iw_sbas_frame_get(&record->frame, CRC_OFFSET, CRC_WIDTH) == crc_of(&record->frame)
               ? NULL
               : "the CRC fails";
}

iw_read_status iw_ems_read(iw_input *input, iw_ems_record *record, size_t *damaged_count, iw_error *error)
{
    iw_line line;
    while (iw_input_line(input, &line)) {
        char first = line.text[strspn(line.text, " \t")];
        bool is_l1 = false;
        const char *cause = line.too_long ? IW_LINE_TOO_LONG : NULL;
        if (cause == NULL && first != '\0' && first != '#') {
            cause = parse_line(line.text, record, &is_l1);
        }
        if (cause == NULL && is_l1) {
            return IW_READ_OK;
        }
        if (cause != NULL && ++*damaged_count <= DAMAGE_LOGGED_MAX) {
            iw_log(IW_LOG_WARNING, "%s:%ld: %s; skipped", iw_input_name(input), iw_input_line_number(input),
                   cause);
        }
    }
    return iw_input_is_whole(input, error) ? IW_READ_END : IW_READ_FAILED;
}
