#include <string.h>

#include "base/memory.h"
#include "formats/orbit_files.h"
#include "formats/rinex_record.h"
#include "gnss/signal.h"

enum {
    FIELD_WIDTH = 19,
    FIELDS_PER_LINE = 4,
    KEPLER_LINES = 8,
    GLONASS_LINES = 4,
};

typedef struct {
    iw_scanner *scanner;
    iw_rinex_kind kind;
    char default_letter; /* RINEX 2 numbers its satellites with no letter */
    size_t indent;       /* of the first field */
    iw_orbit_store *store;
    long orbit_count;
} navigation_file;

typedef struct {
    iw_sat sat;
    iw_time clock_time;                           /* in the system's own time */
    double fields[KEPLER_LINES][FIELDS_PER_LINE]; /* NAN where blank or damaged */
    size_t line_count;
    long first_line;
} record;

static char default_letter_of(iw_rinex_kind kind)
{
    switch (kind.file_type) {
    case 'N':
        if (strchr("REJC", kind.system_letter) != NULL) {
            return kind.system_letter;
        }
        return 'G';
    case 'G':
        return 'R';
    case 'L':
        return 'E';
    default:
        return kind.file_type;
    }
}

static bool read_header(navigation_file *self, iw_error *error)
{
    iw_scanner *scanner = self->scanner;
    while (iw_scanner_next(scanner)) {
        if (iw_rinex_header_starts(&scanner->line) && !iw_rinex_kind_parse(scanner, &self->kind, error)) {
            return false;
        }
        if (iw_line_has_label(&scanner->line, "END OF HEADER")) {
            self->default_letter = default_letter_of(self->kind);
            return true;
        }
    }
    return iw_scanner_fail(scanner, error, "the file ends with no END OF HEADER");
}

static bool continues_record(const iw_line *line)
{
    return iw_columns_are_blank(line, 0, 3);
}

/* Some writers of RINEX 2 put a letter first, which shifts every line as in RINEX 3. */
static iw_rinex_sat_kind parse_first_line(navigation_file *self, record *parsed)
{
    const iw_line *line = &self->scanner->line;
    bool has_letter = line->text[0] >= 'A';
    char name[] = {self->default_letter, iw_column(line, 0), iw_column(line, 1)};
    iw_line name_line = has_letter ? *line : (iw_line){.text = name, .length = sizeof name};
    self->indent = has_letter ? 4 : 3;
    bool is_old = self->kind.version < 300;
    if ((!is_old && !has_letter) ||
        !iw_columns_time(line, self->indent - 1, is_old ? 3 : 5, is_old ? 5 : 3, &parsed->clock_time)) {
        return IW_RINEX_SAT_DAMAGED;
    }
    return iw_rinex_sat_parse(&name_line, 0, &parsed->sat);
}

/* A field fills its columns, so one that ends early was cut or shifted. */
static void parse_fields(const navigation_file *self, double *fields)
{
    const iw_line *line = &self->scanner->line;
    for (size_t index = 0; index < FIELDS_PER_LINE; index++) {
        size_t start = self->indent + index * FIELD_WIDTH;
        if (!iw_is_digit(iw_column(line, start + FIELD_WIDTH - 1)) ||
            !iw_columns_number(line, start, FIELD_WIDTH, &fields[index])) {
            fields[index] = NAN;
        }
    }
}

static void read_other_lines(navigation_file *self, record *parsed)
{
    iw_scanner *scanner = self->scanner;
    parsed->line_count = 1;
    while (iw_scanner_next(scanner)) {
        if (!continues_record(&scanner->line)) {
            iw_scanner_hold(scanner);
            return;
        }
        if (!iw_columns_are_blank(&scanner->line, 0, SIZE_MAX)) {
            if (parsed->line_count < KEPLER_LINES) {
                parse_fields(self, parsed->fields[parsed->line_count]);
            }
            parsed->line_count++;
        }
    }
}

static bool take_health(double field, iw_ephemeris *ephemeris)
{
    if (!(field >= 0.0 && field < 1e9)) {
        return false;
    }
    ephemeris->healthy = iw_health_is_good(iw_sat_system(ephemeris->sat), (unsigned)ceil(field));
    return true;
}

static bool convert_glonass(const record *parsed, iw_ephemeris *ephemeris)
{
    const double(*f)[FIELDS_PER_LINE] = parsed->fields;
    ephemeris->time = iw_time_from_utc(parsed->clock_time);
    ephemeris->glonass = (iw_glonass_state){iw_scaled((iw_vector){f[1][0], f[2][0], f[3][0]}, 1e3),
                                            iw_scaled((iw_vector){f[1][1], f[2][1], f[3][1]}, 1e3),
                                            iw_scaled((iw_vector){f[1][2], f[2][2], f[3][2]}, 1e3)};
    double channel = f[2][3] > 128.0 ? f[2][3] - 256.0 : f[2][3]; /* some write it as an unsigned byte */
    ephemeris->glonass_channel = fabs(channel) <= 24.0 ? (int)channel : IW_GLONASS_CHANNEL_UNKNOWN;
    return take_health(f[1][3], ephemeris);
}

/* The week comes from the calendar date, since writers disagree on the week field at a rollover. */
static bool convert_kepler(const record *parsed, iw_ephemeris *ephemeris)
{
    const double(*f)[FIELDS_PER_LINE] = parsed->fields;
    ephemeris->kepler = (iw_kepler){
        .crs_m = f[1][1],
        .motion_correction_rad_s = f[1][2],
        .mean_anomaly_rad = f[1][3],
        .cuc_rad = f[2][0],
        .eccentricity = f[2][1],
        .cus_rad = f[2][2],
        .root_axis_sqrt_m = f[2][3],
        .week_second = f[3][0],
        .cic_rad = f[3][1],
        .node_rad = f[3][2],
        .cis_rad = f[3][3],
        .inclination_rad = f[4][0],
        .crc_m = f[4][1],
        .perigee_rad = f[4][2],
        .node_rate_rad_s = f[4][3],
        .inclination_rate_rad_s = f[5][0],
    };
    double lead_s =
        remainder(f[3][0] - iw_time_to_seconds(parsed->clock_time % IW_WEEK), iw_time_to_seconds(IW_WEEK));
    if (!(fabs(lead_s) <= 4.0 * 3600.0)) {
        return false;
    }
    iw_time_scale scale = iw_time_scale_of(iw_system_letter(iw_sat_system(parsed->sat)));
    ephemeris->time = iw_time_from_scale(scale, parsed->clock_time + iw_time_from_seconds(lead_s));
    return take_health(f[6][1], ephemeris);
}

/* Returns NULL, or what is wrong. */
static const char *store_record(navigation_file *self, const record *parsed)
{
    iw_ephemeris ephemeris = {.sat = parsed->sat};
    bool is_glonass = iw_sat_system(parsed->sat) == IW_GLONASS;
    size_t needed = is_glonass ? GLONASS_LINES : KEPLER_LINES;
    bool has_status_line = is_glonass && parsed->line_count == needed + 1 && self->kind.version >= 300;
    if (parsed->line_count != needed && !has_status_line) {
        return parsed->line_count < needed ? "has too few lines" : "has too many lines";
    }
    if (!(is_glonass ? convert_glonass(parsed, &ephemeris) : convert_kepler(parsed, &ephemeris)) ||
        !iw_ephemeris_is_plausible(&ephemeris)) {
        return "has a value that is missing, damaged or impossible";
    }
    if (!iw_orbit_store_add_ephemeris(self->store, &ephemeris)) {
        return "is over the limit of 256 that differ for one satellite and time";
    }
    self->orbit_count++;
    return NULL;
}

static void read_record(navigation_file *self, bool is_wanted)
{
    iw_scanner *scanner = self->scanner;
    record parsed = {.first_line = iw_scanner_line_number(scanner)};
    iw_rinex_sat_kind kind = is_wanted ? parse_first_line(self, &parsed) : IW_RINEX_SAT_UNUSED;
    read_other_lines(self, &parsed);
    const char *cause = kind == IW_RINEX_SAT_DAMAGED ? "does not start with a satellite and a date" : NULL;
    if (kind == IW_RINEX_SAT_USED) {
        cause = store_record(self, &parsed);
    }
    if (cause != NULL) {
        iw_scanner_fault_at(scanner, parsed.first_line, (long)parsed.line_count,
                            "this ephemeris %s; it is skipped", cause);
    }
}

/* RINEX 4 announces each record. The modern messages repeat these orbits in other layouts. */
static bool announces_used_record(const iw_line *line)
{
    static const char *const MESSAGES[] = {"LNAV", "INAV", "FNAV", "FDMA", "D1", "D2"};
    for (size_t index = 0; index < IW_COUNT(MESSAGES) && line->length > 10; index++) {
        if (strncmp(line->text, "> EPH", 5) == 0 &&
            strncmp(line->text + 10, MESSAGES[index], strlen(MESSAGES[index])) == 0) {
            return true;
        }
    }
    return false;
}

bool iw_rinex_navigation_read(iw_scanner *scanner, iw_orbit_store *store, iw_error *error)
{
    navigation_file self = {.scanner = scanner, .store = store};
    bool is_announced = false;
    if (!read_header(&self, error)) {
        return false;
    }
    while (!iw_orbit_store_is_overfull(store) && iw_scanner_next(scanner)) {
        const iw_line *line = &scanner->line;
        if (iw_rinex_header_starts(line)) {
            iw_scanner_hold(scanner);
            if (!read_header(&self, error)) {
                return false;
            }
        } else if (line->text[0] == '>') {
            is_announced = announces_used_record(line);
        } else if (!iw_columns_are_blank(line, 0, SIZE_MAX)) {
            read_record(&self, self.kind.version < 400 || is_announced);
            is_announced = false;
        }
    }
    return self.orbit_count > 0 ||
           iw_scanner_fail(scanner, error, "no usable ephemeris of GPS, Galileo, BeiDou, QZSS or GLONASS");
}
