#include "formats/hatanaka.h"

#include <string.h>

#include "base/memory.h"

enum {
    ORDER_MAX = 5,
    DIGITS_MAX = 17,
    EPOCH_TEXT_MAX = 41 + 3 * IW_RINEX_COUNT_MAX,
};
#define VALUE_LIMIT INT64_C(10000000000000) /* of F14.3, in thousandths */

typedef enum {
    SERIES_ABSENT,
    SERIES_RUNNING,
    SERIES_BROKEN, /* by damage that has been reported */
} series_state;

/* One column of one satellite: its value, then its differences in time. */
typedef struct {
    int64_t terms[ORDER_MAX + 1];
    uint8_t state, order, depth;
    char lock_flag;
} series;

typedef struct {
    long epoch_number; /* when last listed */
    size_t capacity;
    series *columns;
} satellite;

typedef enum {
    HEAD_EPOCH,
    HEAD_EVENT,
    HEAD_DAMAGED,
    HEAD_NEW_HEADER,
    HEAD_END,
} head_kind;

struct iw_hatanaka {
    iw_rinex_file *file;
    char epoch_text[EPOCH_TEXT_MAX + 1];
    iw_line epoch_line; /* of length 0 while nothing can be built on it */
    iw_rinex_epoch_line head;
    head_kind next_head;
    bool has_next_head;
    long epoch_number;
    satellite satellites[IW_SAT_COUNT];
};

iw_hatanaka *iw_hatanaka_new(iw_rinex_file *file)
{
    iw_hatanaka *self = iw_allocate(1, sizeof *self);
    self->file = file;
    self->epoch_line.text = self->epoch_text;
    return self;
}

void iw_hatanaka_destroy(iw_hatanaka *self)
{
    for (size_t sat = 0; self != NULL && sat < IW_SAT_COUNT; sat++) {
        free(self->satellites[sat].columns);
    }
    free(self);
}

/* In differenced text a blank keeps the old character and '&' makes it blank. */
static void patch(char *old, char change)
{
    if (change == '&') {
        *old = ' ';
    } else if (change != ' ') {
        *old = change;
    }
}

/* Up to a blank or the end. NULL if that is not one number. */
static const char *parse_integer(const char *text, int64_t *value)
{
    bool is_negative = *text == '-';
    const char *first = text + is_negative;
    uint64_t size = 0;
    for (text = first; iw_is_digit(*text); text++) {
        size = 10 * size + (uint64_t)(*text - '0');
    }
    if (text == first || text - first > DIGITS_MAX || (*text != ' ' && *text != '\0')) {
        return NULL;
    }
    *value = is_negative ? -(int64_t)size : (int64_t)size;
    return text;
}

static bool starts_series(const char *text)
{
    return text[0] >= '0' && text[0] <= '0' + ORDER_MAX && text[1] == '&';
}

/* Applies one field, and returns its end or NULL if it is damaged. */
static const char *advance_series(series *self, const char *text)
{
    if (starts_series(text)) {
        self->state = SERIES_RUNNING;
        self->order = (uint8_t)(text[0] - '0');
        self->depth = 0;
        text += 2;
    } else if (self->state == SERIES_RUNNING) {
        self->depth = (uint8_t)(self->depth + (self->depth < self->order));
    } else {
        return self->state == SERIES_BROKEN ? strchrnul(text, ' ') : NULL;
    }
    text = parse_integer(text, &self->terms[self->depth]);
    if (text == NULL) {
        return NULL;
    }
    for (size_t level = self->depth; level > 0; level--) {
        self->terms[level - 1] += self->terms[level];
    }
    return llabs(self->terms[0]) < VALUE_LIMIT ? text : NULL;
}

static satellite *recall(iw_hatanaka *self, iw_sat sat, size_t type_count)
{
    satellite *past = &self->satellites[sat];
    if (past->columns == NULL || past->epoch_number != self->epoch_number - 1) {
        past->columns = iw_reserve(past->columns, &past->capacity, type_count, sizeof(series));
        memset(past->columns, 0, past->capacity * sizeof(series));
    }
    past->epoch_number = self->epoch_number;
    return past;
}

/* Returns where the flags start, or NULL for damage. */
static const char *apply_fields(const iw_rinex_layout *layout, const iw_line *line, series *columns)
{
    const char *text = line->text;
    for (size_t column = 0; column < layout->type_count; column++) {
        if (*text == ' ' || *text == '\0') {
            columns[column].state = SERIES_ABSENT;
        } else if (layout->is_wanted[column]) {
            text = advance_series(&columns[column], text);
            if (text == NULL) {
                return NULL;
            }
            if (line->unterminated && *text == '\0') { /* digits may be missing */
                columns[column].state = SERIES_ABSENT;
            }
        } else {
            while (*text != ' ' && *text != '\0') {
                text++;
            }
        }
        text += *text == ' ';
    }
    return text;
}

static bool flags_are_sound(const char *flags, size_t length, size_t type_count)
{
    for (size_t index = 0; index < length; index++) {
        if (flags[index] != ' ' &&
            (index >= 2 * type_count || (flags[index] != '&' && !iw_is_digit(flags[index])))) {
            return false;
        }
    }
    return true;
}

static bool decode_satellite(iw_rinex_file *file, const iw_rinex_layout *layout, series *columns)
{
    const iw_line *line = &file->scanner->line;
    const char *flags = apply_fields(layout, line, columns);
    size_t flag_count = flags != NULL ? line->length - (size_t)(flags - line->text) : 0;
    if (flags == NULL || !flags_are_sound(flags, flag_count, layout->type_count)) {
        return false;
    }
    bool is_broken = false;
    for (size_t column = 0; column < layout->type_count; column++) {
        series *one = &columns[column];
        if (2 * column < flag_count) {
            patch(&one->lock_flag, flags[2 * column]);
        }
        if (one->state == SERIES_ABSENT && file->header.kind.version < 300) {
            one->lock_flag = ' ';
        }
        is_broken |= one->state == SERIES_BROKEN && layout->is_wanted[column];
        file->values.digits[column] = one->state == SERIES_RUNNING ? one->terms[0] : 0;
        file->values.lock_flags[column] = one->lock_flag;
    }
    file->scanner->skipped_line_count += is_broken;
    return true;
}

static void read_satellite(iw_hatanaka *self, iw_sat sat, iw_epoch *epoch)
{
    iw_rinex_file *file = self->file;
    const iw_rinex_layout *layout = &file->header.layouts[iw_sat_system(sat)];
    series *columns = recall(self, sat, layout->type_count)->columns;
    if (decode_satellite(file, layout, columns)) {
        iw_rinex_add_observation(file, sat, self->head.flag == IW_RINEX_POWER_FAILURE, epoch);
        return;
    }
    for (size_t column = 0; column < layout->type_count; column++) {
        columns[column].state = SERIES_BROKEN;
    }
    char name[IW_SAT_TEXT_SIZE];
    iw_scanner_fault(file->scanner, 1, "damaged differences; %s is skipped until its values start afresh",
                     iw_sat_format(sat, name));
}

static bool is_old(const iw_hatanaka *self)
{
    return self->file->header.kind.version < 300;
}

static bool starts_afresh(const iw_hatanaka *self)
{
    return self->file->scanner->line.text[0] == (is_old(self) ? '&' : '>');
}

static iw_rinex_sat_kind listed_sat(const iw_hatanaka *self, size_t index, iw_sat *sat)
{
    return iw_rinex_sat_parse(&self->epoch_line, (is_old(self) ? 32 : 41) + 3 * index, sat);
}

static bool apply_epoch_line(iw_hatanaka *self)
{
    const iw_line *line = &self->file->scanner->line;
    if (starts_afresh(self)) {
        self->epoch_line.length = 0;
        self->epoch_number++; /* so that no satellite continues */
    } else if (self->epoch_line.length == 0 || iw_column(line, 0) != ' ') {
        return false;
    }
    if (line->length > EPOCH_TEXT_MAX) {
        return false;
    }
    while (self->epoch_line.length < line->length) {
        self->epoch_text[self->epoch_line.length++] = ' ';
    }
    for (size_t column = 0; column < line->length; column++) {
        patch(&self->epoch_text[column], line->text[column]);
    }
    return iw_rinex_epoch_line_parse(&self->file->header, &self->epoch_line, &self->head);
}

static bool list_is_sound(const iw_hatanaka *self)
{
    iw_sat sat = 0;
    for (size_t index = 0; index < self->head.count; index++) {
        if (listed_sat(self, index, &sat) == IW_RINEX_SAT_DAMAGED) {
            return false;
        }
    }
    return true;
}

/* The offset is not used: it cancels between two bands. Its line shows that the reader is in step. */
static bool is_clock_line(const iw_line *line)
{
    int64_t value = 0;
    const char *end = parse_integer(line->text + (starts_series(line->text) ? 2 : 0), &value);
    return iw_columns_are_blank(line, end != NULL ? (size_t)(end - line->text) : 0, SIZE_MAX);
}

/* The epoch line and, for observations, the clock line after it. */
static head_kind read_head(iw_hatanaka *self)
{
    iw_scanner *scanner = self->file->scanner;
    do {
        if (!iw_scanner_next(scanner)) {
            return HEAD_END;
        }
    } while (!is_old(self) && scanner->line.text[0] == '&'); /* version 3 reserves such lines */
    if (iw_rinex_header_starts(&scanner->line)) {
        iw_scanner_hold(scanner);
        return HEAD_NEW_HEADER;
    }
    bool is_blank = iw_columns_are_blank(&scanner->line, 0, SIZE_MAX);
    bool is_sound = !scanner->line.unterminated && apply_epoch_line(self);
    if (is_sound && self->head.flag > IW_RINEX_POWER_FAILURE) {
        return HEAD_EVENT;
    }
    if (!scanner->line.unterminated && (!is_sound || !list_is_sound(self))) {
        return HEAD_DAMAGED;
    }
    if (!iw_scanner_next(scanner) || (is_blank && scanner->line.unterminated)) {
        if (!is_blank) {
            iw_scanner_fault(scanner, 1, "the file ends inside an epoch, which is skipped");
        }
        return HEAD_END;
    }
    scanner->is_held = starts_afresh(self);
    return is_clock_line(&scanner->line) ? HEAD_EPOCH : HEAD_DAMAGED;
}

/* Returns NULL, or why the epoch is lost. */
static const char *read_satellites(iw_hatanaka *self, iw_epoch *epoch)
{
    iw_scanner *scanner = self->file->scanner;
    self->epoch_number++;
    iw_rinex_begin_epoch(self->file, self->head.time, epoch);
    for (size_t index = 0; index < self->head.count; index++) {
        if (!iw_scanner_next(scanner)) {
            return "the file ends inside an epoch";
        }
        if (starts_afresh(self)) {
            iw_scanner_hold(scanner);
            return "the epoch before this line has fewer lines than it announces";
        }
        iw_sat sat = 0;
        if (listed_sat(self, index, &sat) == IW_RINEX_SAT_USED) {
            read_satellite(self, sat, epoch);
        }
    }
    if (scanner->line.unterminated) {
        iw_scanner_fault(scanner, 0,
                         "the last line has no end, so a phase or code that ends it is not trusted");
    }
    return NULL;
}

/* Differences mean nothing without their start, so all is lost up to an epoch that starts afresh. */
static void skip_to_fresh_start(iw_hatanaka *self)
{
    iw_scanner *scanner = self->file->scanner;
    self->epoch_line.length = 0;
    while (iw_scanner_next(scanner)) {
        if (starts_afresh(self) || iw_rinex_header_starts(&scanner->line)) {
            iw_scanner_hold(scanner);
            return;
        }
        scanner->skipped_line_count++;
    }
}

#define OUT_OF_STEP "the compact data are out of step; skipping to where they start afresh"

/* An epoch is trusted once the next one is found in its place, since a lost line shifts all that follow. */
static bool read_epoch(iw_hatanaka *self, iw_epoch *epoch)
{
    iw_scanner *scanner = self->file->scanner;
    long first_line = iw_scanner_line_number(scanner) - 1;
    const char *loss = read_satellites(self, epoch);
    if (loss == NULL) {
        self->next_head = read_head(self);
        self->has_next_head = self->next_head != HEAD_DAMAGED;
        if (self->has_next_head) {
            return true;
        }
        loss = OUT_OF_STEP;
    }
    iw_scanner_fault(scanner, iw_scanner_line_number(scanner) - first_line + (scanner->is_held ? 0 : 1),
                     "%s; the epoch from line %ld is skipped", loss, first_line);
    skip_to_fresh_start(self);
    return false;
}

iw_rinex_step iw_hatanaka_next(iw_hatanaka *self, iw_epoch *epoch)
{
    for (;;) {
        head_kind kind = self->has_next_head ? self->next_head : read_head(self);
        self->has_next_head = false;
        switch (kind) {
        case HEAD_EPOCH:
            if (read_epoch(self, epoch)) {
                return IW_RINEX_EPOCH;
            }
            break;
        case HEAD_EVENT:
            self->epoch_line.length = 0;
            if (!iw_rinex_read_event(self->file, self->head.count)) {
                return IW_RINEX_END;
            }
            break;
        case HEAD_DAMAGED:
            iw_scanner_fault(self->file->scanner, 1, OUT_OF_STEP);
            skip_to_fresh_start(self);
            break;
        default:
            return kind == HEAD_END ? IW_RINEX_END : IW_RINEX_NEW_HEADER;
        }
    }
}
