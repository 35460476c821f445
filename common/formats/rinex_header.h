/* The header of a RINEX observation file, and the signals that its columns hold. */
#ifndef IW_FORMATS_RINEX_HEADER_H
#define IW_FORMATS_RINEX_HEADER_H

#include "formats/columns.h"
#include "formats/decoder.h"

enum {
    IW_RINEX_TYPES_MAX = 128,
    IW_RINEX_NO_COLUMN = IW_RINEX_TYPES_MAX, /* a column whose value is always absent */
};

typedef struct {
    int version; /* in hundredths */
    char file_type, system_letter;
} iw_rinex_kind;

typedef struct {
    size_t phase_column;
    size_t code_columns[2]; /* in order of preference */
    int band;               /* as iw_band_frequency_hz takes it */
    double frequency_hz;    /* 0 where it depends on the GLONASS channel */
} iw_rinex_signal;

/* One system's columns. */
typedef struct {
    size_t type_count;
    int stated_count;
    char types[IW_RINEX_TYPES_MAX + 1][IW_SIGNAL_NAME_SIZE];
    double divisors[IW_RINEX_TYPES_MAX + 1]; /* from a column's digits to cycles or metres */
    bool is_wanted[IW_RINEX_TYPES_MAX];
    size_t signal_count;
    iw_rinex_signal signals[IW_RINEX_TYPES_MAX];
} iw_rinex_layout;

typedef struct {
    char system_letter;             /* blank for all */
    char type[IW_SIGNAL_NAME_SIZE]; /* empty for all */
    int factor;
} iw_rinex_scale;

typedef struct {
    iw_rinex_kind kind;
    bool is_compact;
    iw_time_scale time_scale;
    iw_recording_header recording;
    iw_rinex_layout layouts[IW_SYSTEM_COUNT];
    char listing_letter; /* the system whose types a continuation line extends */
    size_t scale_count;
    iw_rinex_scale scales[IW_RINEX_TYPES_MAX];
} iw_rinex_header;

/* From the line labelled RINEX VERSION / TYPE. False, with the cause, for a version that is not known. */
bool iw_rinex_kind_parse(const iw_scanner *scanner, iw_rinex_kind *kind, iw_error *error);

bool iw_rinex_header_starts(const iw_line *line);

/* Reads up to END OF HEADER. Fails too where no system has phase on two bands. */
bool iw_rinex_header_read(iw_rinex_header *self, iw_scanner *scanner, iw_error *error);

/* For the header lines of an event: take each, then settle. */
bool iw_rinex_header_take_line(iw_rinex_header *self, iw_scanner *scanner, iw_error *error);
void iw_rinex_header_settle(iw_rinex_header *self, iw_scanner *scanner);

#endif
