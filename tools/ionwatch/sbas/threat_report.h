/* A threat model with its evidence: the model's file, and its summary, table and page. */
#ifndef IW_TOOLS_SBAS_THREAT_REPORT_H
#define IW_TOOLS_SBAS_THREAT_REPORT_H

#include <stdio.h>

#include "sbas/threat_tally.h"

typedef struct {
    const iw_preset *preset;
    const iw_threat_options *options;
    const iw_threat_tally *tally;
    const iw_threat_result *result;
    json_t *json; /* from iw_threat_report_json */
} iw_threat_report;

json_t *iw_threat_report_json(const iw_threat_report *self);

/* Each takes an iw_threat_report. */
void iw_threat_report_write_model(FILE *stream, const void *report);
void iw_threat_report_write_text(FILE *stream, const void *report);
void iw_threat_report_write_csv(FILE *stream, const void *report);
void iw_threat_report_write_html(FILE *stream, const void *report);

#endif
