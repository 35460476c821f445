/* The station reports of a command line's PATH..., as a stream. */
#ifndef IW_TOOLS_REPORTS_H
#define IW_TOOLS_REPORTS_H

#include "base/options.h"
#include "formats/dataset.h"
#include "station/report.h"

typedef struct iw_reports iw_reports;

typedef struct {
    iw_dataset_options dataset;
    bool by_station;     /* one station after another; otherwise by time, and by name within an epoch */
    bool needs_geometry; /* data that no orbit or position places are then an error */
    bool skips_levels;
    const char *task; /* names the progress line: "analysing" */
} iw_reports_options;

iw_reports *iw_reports_open(iw_operands paths, const iw_reports_options *options, iw_error *error);
void iw_reports_destroy(iw_reports *self);

/* Valid for the stream's life. */
iw_dataset *iw_reports_dataset(const iw_reports *self);

/* The report is valid until the next call. A station that gives no usable rate gets a warning that says why;
 * if no station gives one, the stream ends in IW_READ_FAILED. */
iw_read_status iw_reports_next(iw_reports *self, const iw_report **report, iw_error *error);

/* Opens the stream, gives every report to `take`, and closes it. */
bool iw_reports_each(iw_operands paths, const iw_reports_options *options,
                     void (*take)(void *context, const iw_report *report), void *context, iw_error *error);

#endif
