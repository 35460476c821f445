/* What plain and compact RINEX share: epoch lines, events, and the step from columns to signals. */
#ifndef IW_FORMATS_RINEX_RECORD_H
#define IW_FORMATS_RINEX_RECORD_H

#include "formats/rinex_header.h"

enum {
    IW_RINEX_POWER_FAILURE = 1,
    IW_RINEX_SLIP_RECORDS = 6,
    IW_RINEX_COUNT_MAX = 999,
};

typedef struct {
    iw_time time; /* in GPS time; unset for an event */
    int flag;
    size_t count; /* of satellites, or of an event's lines */
} iw_rinex_epoch_line;

/* One satellite's wanted columns. */
typedef struct {
    int64_t digits[IW_RINEX_TYPES_MAX + 1]; /* thousandths; 0 if absent */
    char lock_flags[IW_RINEX_TYPES_MAX + 1];
} iw_rinex_values;

typedef enum {
    IW_RINEX_SAT_DAMAGED,
    IW_RINEX_SAT_UNUSED, /* such as SBAS */
    IW_RINEX_SAT_USED,
} iw_rinex_sat_kind;

typedef enum {
    IW_RINEX_EPOCH,
    IW_RINEX_END,
    IW_RINEX_NEW_HEADER, /* the scanner holds its first line */
} iw_rinex_step;

typedef struct {
    iw_scanner *scanner;
    iw_rinex_header header;
    iw_rinex_values values;
    bool is_listed[IW_SAT_COUNT]; /* in the epoch under way */
} iw_rinex_file;

bool iw_rinex_epoch_line_parse(const iw_rinex_header *header, const iw_line *line,
                               iw_rinex_epoch_line *parsed);
iw_rinex_sat_kind iw_rinex_sat_parse(const iw_line *line, size_t column, iw_sat *sat);

/* Consumes an event's lines and applies them. False if the rest of the file cannot be read. */
bool iw_rinex_read_event(iw_rinex_file *self, size_t line_count);

void iw_rinex_begin_epoch(iw_rinex_file *self, iw_time time, iw_epoch *epoch);

/* Turns `values` into an observation. */
void iw_rinex_add_observation(iw_rinex_file *self, iw_sat sat, bool lost_power, iw_epoch *epoch);

#endif
