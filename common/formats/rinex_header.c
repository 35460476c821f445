#include "formats/rinex_header.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "formats/pasted_text.h"
#include "gnss/signal.h"

enum {
    CONTENT_WIDTH = 60,
};

bool iw_rinex_kind_parse(const iw_scanner *scanner, iw_rinex_kind *kind, iw_error *error)
{
    const iw_line *line = &scanner->line;
    double version = 0.0;
    if (!iw_columns_number(line, 0, 20, &version) || version < 2.0 || version >= 5.0) {
        return iw_scanner_fail(scanner, error, "this RINEX version is not known; 2, 3 and 4 are read");
    }
    *kind = (iw_rinex_kind){(int)lround(100.0 * version), (char)toupper((unsigned char)iw_column(line, 20)),
                            iw_column(line, 40)};
    return true;
}

bool iw_rinex_header_starts(const iw_line *line)
{
    return iw_line_has_label(line, "RINEX VERS");
}

/* The next blank-separated word before the label, cut to the size of a type. */
static bool next_type(const iw_line *line, size_t *column, char type[IW_SIGNAL_NAME_SIZE])
{
    size_t length = 0;
    memset(type, 0, IW_SIGNAL_NAME_SIZE);
    for (; *column < CONTENT_WIDTH && (length == 0 || line->text[*column] != ' '); ++*column) {
        char letter = line->text[*column];
        if (letter != ' ' && length < IW_SIGNAL_NAME_SIZE - 1) {
            type[length++] = isalnum((unsigned char)letter) ? letter : '?';
        }
    }
    return length > 0;
}

static bool extend_types(iw_rinex_layout *layout, const iw_line *line)
{
    if (!iw_columns_are_blank(line, 0, 6)) {
        layout->type_count = 0;
        layout->stated_count = 0;
        iw_columns_integer(line, 1, 5, &layout->stated_count);
    }
    char type[IW_SIGNAL_NAME_SIZE];
    for (size_t column = 6; next_type(line, &column, type);) {
        if (layout->type_count == IW_RINEX_TYPES_MAX) {
            return false;
        }
        memcpy(layout->types[layout->type_count++], type, sizeof type);
    }
    return true;
}

/* Each of these returns NULL, or why the file cannot be read. */
static const char *take_types(iw_rinex_header *self, const iw_line *line)
{
    if (line->text[0] != ' ') {
        self->listing_letter = line->text[0];
    }
    for (iw_system system = 0; system < IW_SYSTEM_COUNT; system++) {
        bool applies = self->kind.version < 300 || iw_system_letter(system) == self->listing_letter;
        if (applies && !extend_types(&self->layouts[system], line)) {
            return "more than 128 observation types for one system";
        }
    }
    return NULL;
}

static const char *take_scale(iw_rinex_header *self, const iw_line *line)
{
    iw_rinex_scale scale = {.system_letter = line->text[0]};
    if (iw_columns_are_blank(line, 0, 6) && self->scale_count > 0) {
        scale = self->scales[self->scale_count - 1];
    } else if (!iw_columns_integer(line, 1, 5, &scale.factor) || scale.factor < 1) {
        return "the scale factor is not a positive whole number";
    }
    size_t column = self->kind.version < 300 ? 12 : 10;
    next_type(line, &column, scale.type);
    do {
        if (self->scale_count == IW_COUNT(self->scales)) {
            return "more than 128 scale factors";
        }
        self->scales[self->scale_count++] = scale;
    } while (next_type(line, &column, scale.type));
    return NULL;
}

static const char *take_marker(iw_rinex_header *self, const iw_line *line)
{
    size_t start = strspn(line->text, " ");
    memset(self->recording.marker, 0, sizeof self->recording.marker);
    if (start < CONTENT_WIDTH) {
        memcpy(self->recording.marker, line->text + start, CONTENT_WIDTH - start);
    }
    return NULL;
}

/* Read as words, since people edit this line by hand. */
static const char *take_position(iw_rinex_header *self, const iw_line *line)
{
    double values[3];
    size_t column = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        column += strspn(line->text + column, " ");
        size_t width = line->text[column] == '\0' ? 0 : 1 + strcspn(line->text + column + 1, " -");
        if (!iw_columns_number(line, column, width, &values[axis])) {
            return NULL;
        }
        column += width;
    }
    self->recording.position_m = (iw_vector){values[0], values[1], values[2]};
    return NULL;
}

static const char *take_first_time(iw_rinex_header *self, const iw_line *line)
{
    size_t column = 44;
    while (column < CONTENT_WIDTH && !isalpha((unsigned char)line->text[column])) {
        column++;
    }
    if (column < CONTENT_WIDTH && !iw_columns_time_scale(line, column, &self->time_scale)) {
        return "the time system is not known";
    }
    iw_calendar date = {0};
    int *parts[] = {&date.year, &date.month, &date.day, &date.hour, &date.minute};
    for (size_t part = 0; part < IW_COUNT(parts); part++) {
        iw_columns_integer(line, 6 * part, 6, parts[part]);
    }
    iw_time start = 0;
    if (iw_columns_number(line, 30, 13, &date.second) && iw_time_from_calendar(&date, &start)) {
        self->recording.stated_start = iw_time_from_scale(self->time_scale, start);
    }
    return NULL;
}

static const char *take_channels(iw_rinex_header *self, const iw_line *line)
{
    for (size_t column = 4; column + 6 <= CONTENT_WIDTH; column += 7) {
        int number = 0;
        int channel = 0;
        if (line->text[column] == 'R' && iw_columns_integer(line, column + 1, 2, &number) && number >= 1 &&
            number <= IW_SAT_NUMBER_MAX && iw_columns_integer(line, column + 3, 4, &channel) &&
            iw_band_frequency_hz(IW_GLONASS, 1, channel) > 0.0) {
            self->recording.glonass_channels[number - 1] = channel;
        }
    }
    return NULL;
}

/* A label with no-break spaces may hide a scale factor or a time system. */
static bool may_pass_over(const iw_scanner *scanner, iw_error *error)
{
    const iw_line *line = &scanner->line;
    bool is_pasted = line->length > CONTENT_WIDTH && !iw_line_has_label(line, "COMMENT") &&
                     iw_has_no_break_space(line->text + CONTENT_WIDTH, line->length - CONTENT_WIDTH);
    return !is_pasted || iw_scanner_fail(scanner, error, "the label cannot be read");
}

bool iw_rinex_header_take_line(iw_rinex_header *self, iw_scanner *scanner, iw_error *error)
{
    static const struct {
        const char *label;
        const char *(*take)(iw_rinex_header *self, const iw_line *line);
    } LABELS[] = {
        {"# / TYPES OF OBSERV", take_types},    {"SYS / # / OBS TYPES", take_types},
        {"SCALE FACTOR", take_scale},           {"MARKER NAME", take_marker},
        {"APPROX POSITION XYZ", take_position}, {"TIME OF FIRST OBS", take_first_time},
        {"GLONASS SLOT / FRQ", take_channels},
    };
    for (size_t index = 0; index < IW_COUNT(LABELS); index++) {
        if (iw_line_has_label(&scanner->line, LABELS[index].label)) {
            const char *cause = LABELS[index].take(self, &scanner->line);
            return cause == NULL || iw_scanner_fail(scanner, error, cause);
        }
    }
    return may_pass_over(scanner, error);
}

static size_t find_column(const iw_rinex_layout *layout, char letter, const char *rest)
{
    for (size_t column = 0; column < layout->type_count; column++) {
        if (layout->types[column][0] == letter && strcmp(layout->types[column] + 1, rest) == 0) {
            return column;
        }
    }
    return IW_RINEX_NO_COLUMN;
}

/* B1I was band 1 in RINEX 3.02. Since 3.04 band 1 is B1C, which has no I or Q. */
static bool is_old_name_of_b1i(const iw_rinex_layout *layout, const char *type, int version)
{
    bool has_new_name = find_column(layout, 'L', "2I") != IW_RINEX_NO_COLUMN ||
                        find_column(layout, 'L', "2X") != IW_RINEX_NO_COLUMN;
    return type[2] == 'I' || type[2] == 'Q' || type[2] == '\0' ||
           (type[2] == 'X' && version < 304 && !has_new_name);
}

static int band_of(const iw_rinex_layout *layout, iw_system system, const char *type, int version)
{
    if (version < 300 && type[1] >= 'A' && type[1] <= 'D') { /* RINEX 2.12's civil signals */
        return type[1] <= 'B' ? 1 : 2;
    }
    return system == IW_BEIDOU && type[1] == '1' && is_old_name_of_b1i(layout, type, version) ? 2
                                                                                              : type[1] - '0';
}

static void plan_signals(iw_rinex_layout *layout, iw_system system, int version)
{
    layout->signal_count = 0;
    memset(layout->is_wanted, 0, sizeof layout->is_wanted);
    for (size_t column = 0; column < layout->type_count; column++) {
        const char *type = layout->types[column];
        int band = band_of(layout, system, type, version);
        if (find_column(layout, 'L', type + 1) != column || iw_band_frequency_hz(system, band, 0) == 0.0) {
            continue;
        }
        iw_rinex_signal signal = {column,
                                  {find_column(layout, 'P', type + 1), find_column(layout, 'C', type + 1)},
                                  band,
                                  iw_band_frequency_hz(system, band, IW_GLONASS_CHANNEL_UNKNOWN)};
        layout->signals[layout->signal_count++] = signal;
        layout->is_wanted[column] = true;
        for (size_t choice = 0; choice < IW_COUNT(signal.code_columns); choice++) {
            if (signal.code_columns[choice] != IW_RINEX_NO_COLUMN) {
                layout->is_wanted[signal.code_columns[choice]] = true;
            }
        }
    }
}

static double divisor_of(const iw_rinex_header *self, iw_system system, const char *type)
{
    int factor = 1;
    for (const iw_rinex_scale *scale = self->scales; scale < self->scales + self->scale_count; scale++) {
        if ((scale->system_letter == ' ' || scale->system_letter == iw_system_letter(system)) &&
            (scale->type[0] == '\0' || strcmp(scale->type, type) == 0)) {
            factor = scale->factor;
        }
    }
    return 1000.0 * factor;
}

void iw_rinex_header_settle(iw_rinex_header *self, iw_scanner *scanner)
{
    for (iw_system system = 0; system < IW_SYSTEM_COUNT; system++) {
        iw_rinex_layout *layout = &self->layouts[system];
        if (layout->stated_count != (int)layout->type_count &&
            (self->kind.version >= 300 || system == IW_GPS)) {
            iw_scanner_fault(scanner, 0,
                             "the header counts %d observation types but lists %zu; the list is used",
                             layout->stated_count, layout->type_count);
        }
        layout->stated_count = (int)layout->type_count;
        plan_signals(layout, system, self->kind.version);
        for (size_t column = 0; column < layout->type_count; column++) {
            layout->divisors[column] = divisor_of(self, system, layout->types[column]);
        }
    }
}

static const char *why_no_rate(const iw_rinex_header *self)
{
    const char *cause = "the header lists no carrier phase of GPS, Galileo, BeiDou, QZSS or GLONASS";
    for (const iw_rinex_layout *layout = self->layouts; layout < self->layouts + IW_SYSTEM_COUNT; layout++) {
        for (size_t index = 0; index < layout->signal_count; index++) {
            if (layout->signals[index].band != layout->signals[0].band) {
                return NULL;
            }
            cause = "single-frequency data: a rate needs dual-frequency carrier phase, and the header lists "
                    "one band";
        }
    }
    return cause;
}

static bool read_first_lines(iw_rinex_header *self, iw_scanner *scanner, iw_error *error)
{
    while (iw_scanner_next(scanner)) {
        double version = 0.0;
        if (iw_line_has_label(&scanner->line, "CRINEX VERS")) {
            if (!iw_columns_number(&scanner->line, 0, 20, &version) || version < 1.0 || version >= 4.0) {
                return iw_scanner_fail(scanner, error,
                                       "this Hatanaka version is not known; 1 and 3 are read");
            }
            self->is_compact = true;
        } else if (iw_rinex_header_starts(&scanner->line)) {
            return iw_rinex_kind_parse(scanner, &self->kind, error) &&
                   (self->kind.file_type == 'O' ||
                    iw_scanner_fail(scanner, error, "not a header of observations"));
        } else if (!may_pass_over(scanner, error)) {
            return false;
        }
    }
    return iw_scanner_fail(scanner, error, "no line is labelled RINEX VERSION / TYPE");
}

bool iw_rinex_header_read(iw_rinex_header *self, iw_scanner *scanner, iw_error *error)
{
    memset(self, 0, sizeof *self);
    for (size_t index = 0; index < IW_SAT_NUMBER_MAX; index++) {
        self->recording.glonass_channels[index] = IW_GLONASS_CHANNEL_UNKNOWN;
    }
    if (!read_first_lines(self, scanner, error)) {
        return false;
    }
    self->recording.rank = self->kind.version / 100;
    self->time_scale = iw_time_scale_of(self->kind.system_letter);
    while (iw_scanner_next(scanner)) {
        if (iw_line_has_label(&scanner->line, "END OF HEADER")) {
            iw_rinex_header_settle(self, scanner);
            const char *cause = why_no_rate(self);
            return cause == NULL || iw_scanner_fail(scanner, error, cause);
        }
        if (!iw_rinex_header_take_line(self, scanner, error)) {
            return false;
        }
    }
    return iw_scanner_fail(scanner, error, "the file ends with no END OF HEADER");
}
