/* The tables that `export` makes of a record. Each writer takes an iw_rows as its context. */
#ifndef IW_TOOLS_EXPORT_TABLES_H
#define IW_TOOLS_EXPORT_TABLES_H

#include "export/rows.h"
#include "net/record/record.h"

extern const char *const IW_GRADIENT_COLUMNS[];
extern const char *const IW_SBAS_COLUMNS[];
extern const char *const IW_OBSERVATION_COLUMNS[];
extern const char *const IW_NOTE_COLUMNS[];

void iw_export_gradient(void *rows, const iw_feed_record *record);
void iw_export_sbas(void *rows, const iw_feed_record *record);
void iw_export_observations(void *rows, const iw_recorded_report *row);
void iw_export_note(void *rows, const iw_note *note);

#endif
