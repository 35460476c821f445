/* The options with which `rot`, `indices` and `calibrate thresholds` choose and place their stations. */
#ifndef IW_TOOLS_STATION_INPUT_H
#define IW_TOOLS_STATION_INPUT_H

#include "reports.h"

enum {
    IW_STATION_INPUT_ROWS = 4
};

/* Start from {0}, with any of `reports` set. */
typedef struct {
    iw_reports_options reports;
    const char *profile;
    char station[IW_STATION_NAME_SIZE];
    iw_option table[IW_STATION_INPUT_ROWS];
} iw_station_input;

/* For iw_usage. The table points into `self`. */
const iw_option *iw_station_input_table(iw_station_input *self);

/* Of a command that takes PATH..., its own options and that table. */
iw_usage iw_station_input_usage(iw_station_input *self, const iw_option *options, const char *synopsis,
                                const char *description);

/* As iw_reports_each, after the options have been parsed. */
bool iw_station_input_read(const iw_station_input *self, iw_operands paths,
                           void (*take)(void *context, const iw_report *report), void *context,
                           iw_error *error);

#endif
