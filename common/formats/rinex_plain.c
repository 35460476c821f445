#include "formats/rinex_plain.h"

#include <endian.h>
#include <string.h>

enum {
    FIELD_WIDTH = 16, /* F14.3, the loss-of-lock flag, the strength */
    NUMBER_WIDTH = 14,
    POINT_COLUMN = 10,
    OLD_FIELDS_PER_LINE = 5,
    OLD_SATS_PER_LINE = 12,
    OLD_SAT_COLUMN = 32,
};

typedef struct {
    iw_rinex_sat_kind kind;
    iw_sat sat;
} listed_sat;

static bool parse_number(const char *text, int64_t *digits)
{
    size_t column = 0;
    while (column < POINT_COLUMN && text[column] == ' ') {
        column++;
    }
    bool is_negative = text[column] == '-';
    bool is_sound = true;
    int64_t value = 0;
    for (column += is_negative; column < POINT_COLUMN; column++) {
        is_sound &= iw_is_digit(text[column]);
        value = 10 * value + (text[column] - '0');
    }
    for (column = POINT_COLUMN + 1; column < NUMBER_WIDTH; column++) {
        is_sound &= iw_is_digit(text[column]);
        value = 10 * value + (text[column] - '0');
    }
    *digits = is_negative ? -value : value;
    return is_sound;
}

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* The first letter is the lowest byte. */
static uint64_t eight_letters(const char *text)
{
    uint64_t word = 0;
    memcpy(&word, text, sizeof word);
    return le64toh(word);
}

static bool are_digits(uint64_t letters)
{
    return (letters & (letters + EACH_BYTE(6)) & EACH_BYTE(0xf0)) == EACH_BYTE('0') &&
           (letters & EACH_BYTE(0xc0)) == 0;
}

/* Neighbours are joined into pairs, then fours, then all eight. */
static int64_t value_of_digits(uint64_t letters)
{
    uint64_t word = letters & EACH_BYTE(0x0f);
    word = (10 * word + (word >> 8)) & UINT64_C(0x00ff00ff00ff00ff);
    word = (100 * word + (word >> 16)) & UINT64_C(0x0000ffff0000ffff);
    return (int64_t)((10000 * word + (word >> 32)) & UINT32_MAX);
}

/* As parse_number, eight digits at a time. It declines all but a sound number from 100 up. */
static bool parse_usual_number(const char *text, int64_t *digits)
{
    uint64_t head = eight_letters(text);
    uint64_t tail = eight_letters(text + NUMBER_WIDTH - 8);
    if (head == EACH_BYTE(' ')) {
        return false;
    }
    int blank_bits = __builtin_ctzll(head ^ EACH_BYTE(' ')) / 8 * 8;
    head |= EACH_BYTE('0') & ((UINT64_C(1) << blank_bits) - 1);
    /* Three zeros, the two digits before the point, and the three after it. */
    tail = 0x303030 | (tail & 0xffff0000) << 8 | (tail & UINT64_C(0xffffff0000000000));
    *digits = 100000 * value_of_digits(head) + value_of_digits(tail);
    return are_digits(head) && are_digits(tail);
}

/* The point must stand in its column, which shows up a line that is shifted or cut. */
static bool parse_field(const iw_line *line, size_t start, int64_t *digits, char *lock_flag)
{
    if (start + NUMBER_WIDTH <= line->length && line->text[start + POINT_COLUMN] == '.') {
        *lock_flag = iw_column(line, start + NUMBER_WIDTH);
        return (parse_usual_number(line->text + start, digits) || parse_number(line->text + start, digits)) &&
               (*lock_flag == ' ' || iw_is_digit(*lock_flag));
    }
    double value = 0.0;
    *digits = 0;
    if (start >= line->length || (start + NUMBER_WIDTH <= line->length &&
                                  memcmp(line->text + start, "              ", NUMBER_WIDTH) == 0)) {
        return true;
    }
    return iw_columns_are_blank(line, start, NUMBER_WIDTH) ||
           (iw_columns_number(line, start, NUMBER_WIDTH, &value) && value == 0.0);
}

/* Columns `first` up to `end`, from `start` in the line. Returns NULL, or what is wrong. */
static const char *parse_fields(iw_rinex_file *file, const iw_rinex_layout *layout, size_t start,
                                size_t first, size_t end)
{
    const iw_line *line = &file->scanner->line;
    for (size_t column = first; column < end; column++, start += FIELD_WIDTH) {
        if (layout->is_wanted[column] &&
            !parse_field(line, start, &file->values.digits[column], &file->values.lock_flags[column])) {
            return "an observation is not a number in its columns";
        }
    }
    return iw_columns_are_blank(line, start, SIZE_MAX) ? NULL : "more observations than the header lists";
}

static void report_satellite(iw_rinex_file *file, iw_sat sat, size_t line_count, const char *cause)
{
    char name[IW_SAT_TEXT_SIZE];
    iw_scanner_fault(file->scanner, (long)line_count, "%s; %s is skipped at this epoch", cause,
                     iw_sat_format(sat, name));
}

static bool starts_record(const iw_rinex_file *file)
{
    iw_rinex_epoch_line parsed;
    const iw_line *line = &file->scanner->line;
    return iw_rinex_epoch_line_parse(&file->header, line, &parsed) ||
           (iw_column(line, 60) > '9' && iw_rinex_header_starts(line));
}

/* A file that ends in the middle of a number was cut. */
static bool is_cut(const iw_line *line, size_t first_field)
{
    if (!line->unterminated || line->length < first_field) {
        return line->unterminated;
    }
    size_t rest = (line->length - first_field) % FIELD_WIDTH;
    return rest < NUMBER_WIDTH && !iw_columns_are_blank(line, line->length - rest, rest);
}

#define ENDS_EARLY "the file ends inside an epoch"

/* Functions that read part of an epoch return NULL, or why the whole epoch is lost. */
static const char *next_line_of_epoch(iw_rinex_file *file, size_t first_field)
{
    if (!iw_scanner_next(file->scanner) || is_cut(&file->scanner->line, first_field)) {
        return ENDS_EARLY;
    }
    if (starts_record(file)) {
        iw_scanner_hold(file->scanner);
        return "the epoch before this line has fewer lines than it announces";
    }
    return NULL;
}

static const char *read_satellites(iw_rinex_file *file, const iw_rinex_epoch_line *head, iw_epoch *epoch)
{
    const iw_line *line = &file->scanner->line;
    for (size_t index = 0; index < head->count; index++) {
        const char *loss = next_line_of_epoch(file, 3);
        if (loss != NULL) {
            return loss;
        }
        iw_sat sat = 0;
        iw_rinex_sat_kind kind = iw_rinex_sat_parse(line, 0, &sat);
        if (kind == IW_RINEX_SAT_DAMAGED) {
            iw_scanner_fault(file->scanner, 1, "a satellite's name was expected; the line is skipped");
        } else if (kind == IW_RINEX_SAT_USED) {
            const iw_rinex_layout *layout = &file->header.layouts[iw_sat_system(sat)];
            const char *cause = parse_fields(file, layout, 3, 0, layout->type_count);
            if (cause != NULL) {
                report_satellite(file, sat, 1, cause);
            } else {
                iw_rinex_add_observation(file, sat, head->flag == IW_RINEX_POWER_FAILURE, epoch);
            }
        }
    }
    return NULL;
}

static const char *read_old_list(iw_rinex_file *file, size_t count, listed_sat *list)
{
    const iw_line *line = &file->scanner->line;
    for (size_t index = 0; index < count; index++) {
        size_t place = index % OLD_SATS_PER_LINE;
        const char *loss = index > 0 && place == 0 ? next_line_of_epoch(file, OLD_SAT_COLUMN) : NULL;
        if (loss != NULL) {
            return loss;
        }
        list[index].kind = iw_rinex_sat_parse(line, OLD_SAT_COLUMN + 3 * place, &list[index].sat);
        if (list[index].kind == IW_RINEX_SAT_DAMAGED) {
            return "the list of satellites is damaged";
        }
    }
    return NULL;
}

/* With `may_end` the file may stop short of the later lines: if they were blank, an editor may have trimmed
 * them. */
static const char *read_old_satellite(iw_rinex_file *file, listed_sat listed, bool may_end, bool *is_usable)
{
    const iw_rinex_layout *layout = &file->header.layouts[iw_sat_system(listed.sat)];
    size_t count = layout->type_count;
    *is_usable = listed.kind == IW_RINEX_SAT_USED;
    for (size_t first = 0; first < count; first += OLD_FIELDS_PER_LINE) {
        if (may_end && first > 0) {
            if (!iw_scanner_next(file->scanner)) {
                iw_scanner_fault(file->scanner, 0, "the file ends before the last line of its last epoch");
                memset(file->values.digits + first, 0, (count - first) * sizeof(int64_t));
                return NULL;
            }
            iw_scanner_hold(file->scanner);
        }
        const char *loss = next_line_of_epoch(file, 0);
        if (loss != NULL) {
            return loss;
        }
        size_t end = first + OLD_FIELDS_PER_LINE < count ? first + OLD_FIELDS_PER_LINE : count;
        const char *cause = *is_usable ? parse_fields(file, layout, 0, first, end) : NULL;
        if (cause != NULL) {
            report_satellite(file, listed.sat, (count - 1) / OLD_FIELDS_PER_LINE + 1, cause);
            *is_usable = false;
            may_end = false;
        }
    }
    return NULL;
}

static const char *read_old_satellites(iw_rinex_file *file, const iw_rinex_epoch_line *head, iw_epoch *epoch)
{
    listed_sat list[IW_RINEX_COUNT_MAX];
    size_t count = head->count;
    memset(list, 0, count * sizeof *list);
    long fault_count = file->scanner->fault_count;
    const char *loss = read_old_list(file, count, list);
    for (size_t index = 0; index < count && loss == NULL; index++) {
        bool is_usable = false;
        bool may_end = index + 1 == count && file->scanner->fault_count == fault_count;
        loss = read_old_satellite(file, list[index], may_end, &is_usable);
        if (loss == NULL && is_usable) {
            iw_rinex_add_observation(file, list[index].sat, head->flag == IW_RINEX_POWER_FAILURE, epoch);
        }
    }
    return loss;
}

static bool looks_like_observations(const iw_rinex_file *file)
{
    const iw_line *line = &file->scanner->line;
    size_t start = file->header.kind.version < 300 ? 0 : 3;
    while (start < line->length && iw_columns_are_blank(line, start, NUMBER_WIDTH)) {
        start += FIELD_WIDTH;
    }
    int64_t digits = 0;
    char lock_flag = ' ';
    return parse_field(line, start, &digits, &lock_flag) && digits != 0;
}

/* With a line too many, values may have gone to the wrong satellite or the wrong time. */
static const char *check_what_follows(iw_rinex_file *file, bool had_faults)
{
    bool may_be_blank =
        file->header.kind.version < 300 && file->header.layouts[IW_GPS].type_count > OLD_FIELDS_PER_LINE;
    const char *loss = "the epoch before this line has more lines than it announces";
    bool has_extra_line = false;
    while (iw_scanner_next(file->scanner)) {
        if (!iw_columns_are_blank(&file->scanner->line, 0, SIZE_MAX)) {
            iw_scanner_hold(file->scanner);
            return has_extra_line || looks_like_observations(file) ? loss : NULL;
        }
        has_extra_line = may_be_blank;
    }
    return has_extra_line && had_faults ? loss : NULL; /* blank lines at the very end are common */
}

static bool read_epoch(iw_rinex_file *file, const iw_rinex_epoch_line *head, iw_epoch *epoch)
{
    iw_scanner *scanner = file->scanner;
    long first_line = iw_scanner_line_number(scanner);
    long fault_count = scanner->fault_count;
    iw_rinex_begin_epoch(file, head->time, epoch);
    const char *loss = file->header.kind.version < 300 ? read_old_satellites(file, head, epoch)
                                                       : read_satellites(file, head, epoch);
    loss = loss != NULL ? loss : check_what_follows(file, scanner->fault_count > fault_count);
    if (loss != NULL) {
        long line_count = iw_scanner_line_number(scanner) - first_line + (scanner->is_held ? 0 : 1);
        iw_scanner_fault(scanner, line_count, "%s; the epoch from line %ld is skipped", loss, first_line);
    }
    return loss == NULL;
}

iw_rinex_step iw_rinex_plain_next(iw_rinex_file *file, iw_epoch *epoch)
{
    iw_scanner *scanner = file->scanner;
    bool is_lost = false;
    while (iw_scanner_next(scanner)) {
        iw_rinex_epoch_line head = {0};
        if (iw_rinex_epoch_line_parse(&file->header, &scanner->line, &head)) {
            if (head.flag <= IW_RINEX_POWER_FAILURE || head.flag == IW_RINEX_SLIP_RECORDS) {
                is_lost = !read_epoch(file, &head, epoch);
                if (!is_lost && head.flag != IW_RINEX_SLIP_RECORDS) {
                    return IW_RINEX_EPOCH;
                }
            } else if (!iw_rinex_read_event(file, head.count)) {
                break;
            }
        } else if (iw_rinex_header_starts(&scanner->line)) {
            iw_scanner_hold(scanner);
            return IW_RINEX_NEW_HEADER;
        } else if (is_lost) {
            scanner->skipped_line_count++;
        } else if (!iw_columns_are_blank(&scanner->line, 0, SIZE_MAX)) {
            iw_scanner_fault(scanner, 1, "an epoch line was expected; skipping to the next one");
            is_lost = true;
        }
    }
    return IW_RINEX_END;
}
