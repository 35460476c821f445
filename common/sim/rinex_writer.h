/* RINEX 3.04 files of simulated data. Each says SIMULATED in its header. The caller checks the stream. */
#ifndef IW_SIM_RINEX_WRITER_H
#define IW_SIM_RINEX_WRITER_H

#include <stdio.h>

#include "gnss/observation.h"
#include "sim/constellation.h"

enum {
    IW_RINEX_LAYOUT_SIGNALS_MAX = 40
};

/* What an observation file's header must announce. Starts zeroed, and is shown every epoch beforehand. */
typedef struct {
    size_t epoch_count;
    iw_time first_time, last_time;
    size_t signal_counts[IW_SYSTEM_COUNT];
    char signals[IW_SYSTEM_COUNT][IW_RINEX_LAYOUT_SIGNALS_MAX][2]; /* band and attribute */
    bool has_channel[IW_SAT_NUMBER_MAX];                           /* of each GLONASS satellite */
    int channels[IW_SAT_NUMBER_MAX];
} iw_rinex_layout;

void iw_rinex_layout_include(iw_rinex_layout *self, const iw_epoch *epoch);

/* `comment` has at most 60 characters. */
void iw_rinex_write_header(FILE *stream, const iw_rinex_layout *layout, const char *station,
                           iw_geodetic position, const char *comment);
void iw_rinex_write_epoch(FILE *stream, const iw_rinex_layout *layout, const iw_epoch *epoch);

/* Records an hour apart that cover `start` to `end`, and give the constellation's own positions. */
void iw_rinex_write_navigation(FILE *stream, const iw_constellation *constellation, iw_time start,
                               iw_time end);

/* One header line: the text in 60 columns, then the label. */
void iw_rinex_write_line(FILE *stream, const char *label, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The first three lines of either kind of file. It is dated by its data, so that a seed gives the same bytes.
 */
void iw_rinex_write_opening(FILE *stream, const char *kind, iw_time time, const char *comment);

#endif
