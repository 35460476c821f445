/* Writes IONEX 1.0 maps of vertical TEC on the thin shell. The header counts the maps and all TEC maps come
 * before the RMS maps, so both wait in temporary files until the end. */
#ifndef IW_FORMATS_IONEX_H
#define IW_FORMATS_IONEX_H

#include <stdio.h>

#include "base/error.h"
#include "base/gps_time.h"

/* Rows run from north to south, and columns eastward. */
typedef struct {
    double north_deg, west_deg, step_deg;
    size_t rows, columns;
} iw_ionex_lattice;

typedef struct iw_ionex_writer iw_ionex_writer;

iw_ionex_writer *iw_ionex_writer_new(const iw_ionex_lattice *lattice, iw_error *error);
void iw_ionex_writer_destroy(iw_ionex_writer *self);

/* Each array has a value in TECU for each node, row after row; NAN for none. */
void iw_ionex_writer_add(iw_ionex_writer *self, iw_time time, const double *tec_tecu, const double *rms_tecu);

/* Writes the whole file, after one map or more. */
bool iw_ionex_writer_finish(iw_ionex_writer *self, FILE *stream, iw_error *error);

#endif
