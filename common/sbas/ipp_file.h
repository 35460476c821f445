/* Tables of pierce-point delays, an epoch at a time. */
#ifndef IW_SBAS_IPP_FILE_H
#define IW_SBAS_IPP_FILE_H

#include "formats/dataset.h"
#include "sbas/ipp.h"

typedef struct iw_ipp_reader iw_ipp_reader;

iw_ipp_reader *iw_ipp_reader_new(const char *path, iw_error *error);
/* Is told of each bad row, with its time or else the last one read, or 0. */
typedef struct {
    void (*take)(void *context, iw_time time, const iw_error *cause);
    void *context;
    bool quiet; /* no warning of repeated rows, for a second look at a file */
} iw_ipp_damage_handler;

/* Reads on past bad rows. */
iw_ipp_reader *iw_ipp_reader_new_tolerant(const char *path, iw_ipp_damage_handler damage, iw_error *error);
void iw_ipp_reader_destroy(iw_ipp_reader *self);

/* The delays come sorted, with repeated rows dropped. They are valid until the next call. */
iw_read_status iw_ipp_reader_next(iw_ipp_reader *self, iw_ipp_epoch *epoch, iw_error *error);

/* Sorts, and drops repeats, which would make a fit look surer than it is. Returns how many are left. */
size_t iw_ipps_sort_unique(iw_ipp *ipps, size_t count);

#endif
