/* An assessment as JSON, text, CSV and a page. */
#ifndef IW_TOOLS_SBAS_ASSESS_REPORT_H
#define IW_TOOLS_SBAS_ASSESS_REPORT_H

#include <stdio.h>

#include "sbas/assessor.h"

/* A day counts if it reaches any of those that are not NAN, or if all are. */
typedef struct {
    double aatr_tecu_min, roti_tecu_min, idi_s;
} iw_day_choice;

typedef struct {
    iw_scorecard total; /* of the chosen days */
    json_t *json;
} iw_assess_report;

/* Release `json` afterwards. */
void iw_assess_report_make(iw_assess_report *self, const iw_assessment *assessment,
                           const iw_assessment_options *options, iw_day_choice choice);

/* Each takes an iw_assess_report. */
void iw_assess_report_write_text(FILE *stream, const void *report);
void iw_assess_report_write_csv(FILE *stream, const void *report);
void iw_assess_report_write_html(FILE *stream, const void *report);

#endif
