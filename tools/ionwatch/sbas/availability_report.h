/* SBAS availability as JSON, text, CSV and a page of maps. */
#ifndef IW_TOOLS_SBAS_AVAILABILITY_REPORT_H
#define IW_TOOLS_SBAS_AVAILABILITY_REPORT_H

#include "sbas/availability.h"

typedef struct {
    const iw_sbas_availability *study;
    json_t *json; /* from iw_availability_report_json */
} iw_availability_report;

json_t *iw_availability_report_json(const iw_sbas_availability *study);

/* Each takes an iw_availability_report. */
void iw_availability_report_write_text(FILE *stream, const void *report);
void iw_availability_report_write_csv(FILE *stream, const void *report);
void iw_availability_report_write_html(FILE *stream, const void *report);

#endif
