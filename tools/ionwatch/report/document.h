/* The report as one HTML file that needs nothing else. */
#ifndef IW_TOOLS_REPORT_DOCUMENT_H
#define IW_TOOLS_REPORT_DOCUMENT_H

#include "pages/assets.h"

/* Fills web/report.html, in which {{NAME}} stands for an asset and {{data}} for the JSON lines. */
void iw_document_write(FILE *stream, const iw_assets *assets, const char *json_lines);

#endif
