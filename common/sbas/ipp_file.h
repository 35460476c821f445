/* Tables of pierce-point delays, an epoch at a time. */
#ifndef IW_SBAS_IPP_FILE_H
#define IW_SBAS_IPP_FILE_H

#include "formats/dataset.h"
#include "sbas/ipp.h"

typedef struct iw_ipp_reader iw_ipp_reader;

iw_ipp_reader *iw_ipp_reader_new(const char *path, iw_error *error);
void iw_ipp_reader_destroy(iw_ipp_reader *self);

/* The delays come sorted, with repeated rows dropped. They are valid until the next call. */
iw_read_status iw_ipp_reader_next(iw_ipp_reader *self, iw_ipp_epoch *epoch, iw_error *error);

#endif
