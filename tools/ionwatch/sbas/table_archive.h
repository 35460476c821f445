/* Any number of tables of pierce-point delays, merged by time. A table's day with a bad row is reported and
 * skipped whole. */
#ifndef IW_TOOLS_SBAS_TABLE_ARCHIVE_H
#define IW_TOOLS_SBAS_TABLE_ARCHIVE_H

#include <jansson.h>

#include "sbas/ipp_file.h"

typedef struct iw_table_archive iw_table_archive;

/* Whether the paths are tables, or folders of them, rather than receivers' observations. */
bool iw_paths_hold_tables(iw_operands paths);

/* Reads everything once. Fails if no sound day is left. Each warning is also appended to `notes`. */
iw_table_archive *iw_table_archive_open(iw_operands paths, json_t *notes, iw_error *error);
void iw_table_archive_destroy(iw_table_archive *self);

/* Of the next epoch; INT64_MAX after the last. */
iw_time iw_table_archive_next_time(const iw_table_archive *self);

/* The delays of `time`, which may be none, valid until the next call. No earlier epoch may be left. */
bool iw_table_archive_take(iw_table_archive *self, iw_time time, iw_ipp_epoch *epoch, iw_error *error);

/* From 0 to 1. */
double iw_table_archive_progress(const iw_table_archive *self);

#endif
