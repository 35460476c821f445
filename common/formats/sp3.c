#include <string.h>

#include "formats/orbit_files.h"
#include "formats/rinex_record.h"

typedef struct {
    iw_scanner *scanner;
    iw_orbit_store *store;
    iw_time_scale scale;
    iw_time clock_offset; /* SP3's GLO is Moscow time, unlike RINEX's */
    bool has_scale, has_time, has_ended;
    iw_time time;
    bool is_listed[IW_SAT_COUNT]; /* at this epoch */
    long point_count;
} sp3_file;

static bool take_time_scale(sp3_file *self)
{
    const iw_line *line = &self->scanner->line;
    self->has_scale = true;
    if (line->length < 12 || iw_columns_are_blank(line, 9, 3) || strncmp(line->text + 9, "ccc", 3) == 0) {
        return true;
    }
    self->clock_offset = strncmp(line->text + 9, "GLO", 3) == 0 ? 3 * IW_HOUR : 0;
    return iw_columns_time_scale(line, 9, &self->scale);
}

static void take_epoch(sp3_file *self)
{
    memset(self->is_listed, 0, sizeof self->is_listed);
    self->has_ended = false;
    self->has_time = iw_columns_time(&self->scanner->line, 2, 5, 12, &self->time);
    if (self->has_time) {
        self->time = iw_time_from_scale(self->scale, self->time - self->clock_offset);
    } else {
        iw_scanner_fault(self->scanner, 1, "the date is damaged; the epoch is skipped");
    }
}

static bool parse_position_km(const iw_line *line, iw_vector *position_km)
{
    double *axes[] = {&position_km->x, &position_km->y, &position_km->z};
    for (size_t axis = 0; axis < 3; axis++) {
        size_t start = 4 + 14 * axis;
        if (!iw_is_digit(iw_column(line, start + 13)) || !iw_columns_number(line, start, 14, axes[axis])) {
            return false;
        }
    }
    return true;
}

static void take_position(sp3_file *self)
{
    iw_scanner *scanner = self->scanner;
    iw_sat sat = 0;
    iw_vector position_km = {0};
    iw_rinex_sat_kind kind = iw_rinex_sat_parse(&scanner->line, 1, &sat);
    if (!self->has_time) {
        scanner->skipped_line_count++;
    } else if (kind == IW_RINEX_SAT_DAMAGED || !parse_position_km(&scanner->line, &position_km)) {
        iw_scanner_fault(scanner, 1, "the position is damaged; it is skipped");
    } else if (kind == IW_RINEX_SAT_USED && self->is_listed[sat]) {
        iw_scanner_fault(scanner, 1,
                         "a satellite repeats, so an epoch line is missing; skipping to the next one");
        self->has_time = false;
    } else if (kind == IW_RINEX_SAT_USED && iw_length(position_km) > 0.0) { /* zero means absent */
        self->is_listed[sat] = true;
        if (iw_orbit_store_add_point(self->store, sat,
                                     (iw_orbit_point){self->time, iw_scaled(position_km, 1e3)})) {
            self->point_count++;
        } else {
            iw_scanner_fault(scanner, 1, "the position is far from any orbit; it is skipped");
        }
    }
}

bool iw_sp3_read(iw_scanner *scanner, iw_orbit_store *store, iw_error *error)
{
    sp3_file self = {.scanner = scanner, .store = store};
    while (!iw_orbit_store_is_overfull(store) && iw_scanner_next(scanner)) {
        const char *text = scanner->line.text;
        if (text[0] == 'P') {
            take_position(&self);
        } else if (text[0] == '*') {
            take_epoch(&self);
        } else if (text[0] == '#' && text[1] > 'd') {
            return iw_scanner_fail(scanner, error, "this SP3 version is not known; a to d are read");
        } else if (strncmp(text, "%c", 2) == 0 && !self.has_scale && !take_time_scale(&self)) {
            return iw_scanner_fail(scanner, error, "the time system is not known");
        } else if (strncmp(text, "EOF", 3) == 0) {
            self.has_ended = true;
        } else if (strchr("#+%/VE ", text[0]) == NULL) {
            iw_scanner_fault(scanner, 1, "not a line of SP3; it is skipped");
        }
    }
    if (self.point_count > 0 && !self.has_ended && !iw_orbit_store_is_overfull(store)) {
        iw_scanner_fault(scanner, 0, "the file ends with no EOF line, so it may be cut short");
    }
    return self.point_count > 0 ||
           iw_scanner_fail(scanner, error, "no usable position of GPS, Galileo, BeiDou, QZSS or GLONASS");
}
