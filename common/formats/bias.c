#include "formats/bias.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "formats/columns.h"
#include "formats/pasted_text.h"
#include "gnss/signal.h"

enum {
    BIASES_MAX = 500000,
    GROUP_DELAY_LINE = 6,
};

/* What broadcast group delays are taken to be good to. */
static const double GROUP_DELAY_SIGMA_NS = 1.0;

typedef struct {
    iw_biases *biases;
    iw_bias pattern; /* what earlier lines have said of the next entry */
    bool inside;     /* of the part of the file that holds entries */
    int record_line; /* in a navigation record, from 0 */
    double version;
    char system;
} reading;

/* False where the line is damaged. */
typedef bool (*line_parser)(reading *self, const iw_line *line);

static void add(reading *self, iw_bias bias)
{
    iw_biases *all = self->biases;
    all->items = iw_reserve(all->items, &all->capacity, all->count + 1, sizeof bias);
    all->items[all->count++] = bias;
}

static void take_word(const iw_line *line, size_t start, char *word, size_t size)
{
    memset(word, 0, size);
    for (size_t i = 0; i + 1 < size && iw_column(line, start + i) != ' '; i++) {
        word[i] = (char)toupper((unsigned char)iw_column(line, start + i));
    }
}

/* A blank system is GPS. */
static iw_bias_owner owner_at(const iw_line *line, size_t sat_start, size_t station_start)
{
    iw_bias_owner owner = {0};
    char letter = iw_column(line, sat_start);
    int number = 0;
    take_word(line, station_start, owner.station, sizeof owner.station);
    owner.sat[0] = (char)(letter == ' ' ? 'G' : letter);
    if (iw_columns_integer(line, sat_start + 1, 2, &number) && number > 0) {
        owner.sat[1] = (char)('0' + number / 10);
        owner.sat[2] = (char)('0' + number % 10);
    }
    return owner;
}

static bool day_start(int year, int month, int day, iw_time *time)
{
    bool valid = iw_time_from_calendar(&(iw_calendar){.year = year, .month = month, .day = 1}, time);
    *time += (day - 1) * IW_DAY;
    return valid && day >= 1 && day <= 366;
}

/* YYYY:DDD:SSSSS, where zeros leave that end open. */
static bool sinex_time(const iw_line *line, size_t start, iw_time *time)
{
    int year = 0, day = 0, second = 0;
    if (!iw_columns_integer(line, start, 4, &year) || !iw_columns_integer(line, start + 5, 3, &day) ||
        !iw_columns_integer(line, start + 9, 5, &second) || (year != 0 && !day_start(year, 1, day, time))) {
        return false;
    }
    *time += second * IW_SECOND;
    return true;
}

static bool parse_sinex(reading *self, const iw_line *line)
{
    if (line->text[0] == '+' || line->text[0] == '-') {
        self->inside = strncmp(line->text, "+BIAS/SOLUTION", 14) == 0;
    }
    bool is_bias = strncmp(line->text, " DSB ", 5) == 0 || strncmp(line->text, " OSB ", 5) == 0;
    if (!self->inside || !is_bias || iw_column(line, 25) == 'L') {
        return true;
    }
    iw_bias bias = {.owner = owner_at(line, 11, 15), .end = INT64_MAX / 2};
    take_word(line, 25, bias.codes[0], sizeof bias.codes[0]);
    take_word(line, 30, bias.codes[1], sizeof bias.codes[1]);
    if (!sinex_time(line, 35, &bias.start) || !sinex_time(line, 50, &bias.end) || line->length < 91 ||
        strncmp(line->text + 65, "ns", 2) != 0 || !iw_columns_number(line, 70, 21, &bias.value_ns) ||
        !(iw_columns_are_blank(line, 92, 11) || iw_columns_number(line, 92, 11, &bias.sigma_ns))) {
        return false;
    }
    add(self, bias);
    return true;
}

/* "... YEAR 2020, MONTH 01" or "... ENDING DAY 031, 2020". */
static bool parse_dcb_span(iw_bias *pattern, const char *title)
{
    const char *year = strstr(title, "YEAR ");
    const char *month = strstr(title, "MONTH ");
    const char *day = strstr(title, "DAY ");
    day = strstr(title, "ENDING DAY ") != NULL ? strstr(title, "ENDING DAY ") + 7 : day;
    if (year != NULL && month != NULL) {
        bool valid =
            day_start((int)strtol(year + 5, NULL, 10), (int)strtol(month + 6, NULL, 10), 1, &pattern->start);
        pattern->end = pattern->start + 31 * IW_DAY;
        return valid;
    }
    char *rest = NULL;
    int day_number = day != NULL ? (int)strtol(day + 4, &rest, 10) : 0;
    bool valid = day_number >= 1 && day_number <= 366 && *rest == ',' &&
                 day_start((int)strtol(rest + 1, NULL, 10), 1, day_number, &pattern->start);
    pattern->end = pattern->start + IW_DAY;
    return valid;
}

static bool parse_dcb(reading *self, const iw_line *line)
{
    if (self->pattern.end == 0) {
        return parse_dcb_span(&self->pattern, line->text);
    }
    if (strncmp(line->text, "DIFFERENTIAL", 12) == 0) {
        self->inside = false;
        return sscanf(line->text, "DIFFERENTIAL (%2s-%2s)", self->pattern.codes[0], self->pattern.codes[1]) ==
               2;
    }
    if (!self->inside || iw_columns_are_blank(line, 0, SIZE_MAX)) {
        self->inside |= strncmp(line->text, "***", 3) == 0;
        return true;
    }
    iw_bias bias = self->pattern;
    bias.owner = owner_at(line, 0, 6);
    if (!iw_columns_number(line, 26, 9, &bias.value_ns) || !iw_columns_number(line, 38, 9, &bias.sigma_ns)) {
        return false;
    }
    add(self, bias);
    return true;
}

static bool parse_ionex_day(iw_bias *pattern, const iw_line *line)
{
    int year = 0, month = 0, day = 0;
    bool valid = iw_columns_integer(line, 0, 6, &year) && iw_columns_integer(line, 6, 6, &month) &&
                 iw_columns_integer(line, 12, 6, &day) && day <= 31 &&
                 day_start(year, month, day, &pattern->start);
    pattern->end = pattern->start + IW_DAY;
    return valid;
}

static bool parse_ionex(reading *self, const iw_line *line)
{
    if (iw_line_has_label(line, "EPOCH OF FIRST MAP")) {
        return parse_ionex_day(&self->pattern, line);
    }
    bool is_station = iw_line_has_label(line, "STATION / BIAS / RMS");
    if (!is_station && !iw_line_has_label(line, "PRN / BIAS / RMS")) {
        return true;
    }
    iw_bias bias = {owner_at(line, 3, is_station ? 6 : line->length),
                    {"P1", "P2"},
                    self->pattern.start,
                    self->pattern.end,
                    0,
                    0};
    size_t start = is_station ? 26 : 6;
    if (!iw_columns_number(line, start, 10, &bias.value_ns) ||
        !iw_columns_number(line, start + 10, 10, &bias.sigma_ns)) {
        return false;
    }
    add(self, bias);
    return true;
}

/* GPS, QZSS and Galileo broadcast the difference over 1 - (f1 / f2)^2; BeiDou broadcasts it as it is. */
static bool add_group_delay(reading *self, double delay_s)
{
    static const struct {
        char system;
        char codes[2][IW_SIGNAL_NAME_SIZE];
        double second_hz;
    } PAIRS[] = {{'G', {"C1W", "C2W"}, 1227.60e6},
                 {'J', {"C1C", "C2L"}, 1227.60e6},
                 {'E', {"C1C", "C5Q"}, 1176.45e6},
                 {'C', {"C2I", "C6I"}, INFINITY}};
    iw_bias bias = self->pattern;
    for (size_t i = 0; i < IW_COUNT(PAIRS); i++) {
        if (PAIRS[i].system == bias.owner.sat[0]) {
            memcpy(bias.codes, PAIRS[i].codes, sizeof bias.codes);
            bias.value_ns = 1e9 * delay_s * (1.0 - pow(IW_L1_HZ / PAIRS[i].second_hz, 2));
            bias.sigma_ns = GROUP_DELAY_SIGMA_NS;
            add(self, bias);
        }
    }
    return true;
}

static bool start_navigation_record(reading *self, const iw_line *line)
{
    bool is_old = self->version < 3.0;
    char start[IW_SAT_TEXT_SIZE] = {self->system, iw_column(line, 0), iw_column(line, 1), '\0'};
    self->pattern.owner = owner_at(is_old ? &(iw_line){.text = start, .length = 3} : line, 0, SIZE_MAX / 2);
    self->record_line = 0;
    bool valid = iw_columns_time(line, is_old ? 2 : 3, is_old ? 3 : 5, is_old ? 5 : 3, &self->pattern.start);
    self->pattern.end = self->pattern.start;
    return valid;
}

/* RINEX 4 marks each record, and only the legacy ones have the group delay in this place. */
static bool parse_navigation(reading *self, const iw_line *line)
{
    if (iw_line_has_label(line, "RINEX VERSION / TYPE")) {
        self->system = (char)(iw_column(line, 20) == 'N' ? 'G' : '?');
        return iw_columns_number(line, 0, 9, &self->version);
    }
    if (line->text[0] == '>' || iw_line_has_label(line, "END OF HEADER")) {
        const char *kind = line->length >= 12 ? line->text + 10 : "";
        self->inside =
            line->text[0] != '>' || (strncmp(line->text, "> EPH", 5) == 0 &&
                                     (kind[0] == 'D' || (kind[0] != 'C' && strstr(kind, "NAV") != NULL)));
        self->record_line = GROUP_DELAY_LINE;
        return true;
    }
    if (self->inside && !iw_columns_are_blank(line, 0, 3)) {
        return start_navigation_record(self, line);
    }
    if (!self->inside || ++self->record_line != GROUP_DELAY_LINE) {
        return true;
    }
    size_t start = self->version < 3.0 ? 41 : 42;
    double delay_s = 0.0;
    return iw_columns_are_blank(line, start, 19) ||
           (line->length >= start + 19 && iw_columns_number(line, start, 19, &delay_s) &&
            add_group_delay(self, delay_s));
}

static line_parser parser_for(const iw_line *first)
{
    if (strncmp(first->text, "%=BIA", 5) == 0) {
        return parse_sinex;
    }
    if (iw_line_has_label(first, "IONEX VERSION / TYPE")) {
        return parse_ionex;
    }
    if (iw_line_has_label(first, "RINEX VERSION / TYPE") && iw_column(first, 20) == 'N') {
        return parse_navigation;
    }
    return strstr(first->text, "DCB SOLUTION") != NULL ? parse_dcb : NULL;
}

static bool read_member(iw_biases *self, iw_input *input, iw_error *error)
{
    reading state = {.biases = self};
    line_parser parse = NULL;
    iw_line line;
    while (iw_input_line(input, &line)) {
        if (parse != NULL && line.too_long) {
            return iw_fail_at(error, iw_input_name(input), iw_input_line_number(input), IW_LINE_TOO_LONG);
        }
        if (iw_has_no_break_space(line.text, line.length)) {
            iw_make_plain(line.text);
            line.length = strlen(line.text);
        }
        if (parse == NULL && iw_columns_are_blank(&line, 0, SIZE_MAX)) {
            continue;
        }
        parse = parse != NULL ? parse : parser_for(&line);
        if (parse == NULL) {
            return true;
        }
        if (!parse(&state, &line) || self->count > BIASES_MAX) {
            return iw_fail_at(error, iw_input_name(input), iw_input_line_number(input), "%s",
                              self->count > BIASES_MAX ? "over the limit of 500,000 biases"
                                                       : "a date or a bias cannot be read");
        }
    }
    return iw_input_is_whole(input, error);
}

bool iw_biases_load(iw_biases *self, const char *path, iw_error *error)
{
    size_t count_before = self->count;
    iw_input *input = iw_input_open(path, error);
    bool read = input != NULL && read_member(self, input, error);
    while (read && iw_input_next_member(input)) {
        read = read_member(self, input, error);
    }
    iw_input_destroy(input);
    return read &&
           (self->count > count_before ||
            iw_fail_at(
                error, path, 0,
                "holds no code biases; expected Bias-SINEX, a CODE DCB file, IONEX or RINEX navigation"));
}

void iw_biases_clear(iw_biases *self)
{
    free(self->items);
    *self = (iw_biases){0};
}
