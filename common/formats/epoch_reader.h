/* Joins the recordings of one station. Its public functions are in dataset.h. */
#ifndef IW_FORMATS_EPOCH_READER_H
#define IW_FORMATS_EPOCH_READER_H

#include "formats/catalogue.h"
#include "formats/dataset.h"

/* `recordings` are some of the catalogue's, in order of their first times. */
iw_epoch_reader *iw_epoch_reader_join(const iw_catalogue *catalogue, const iw_recording *recordings,
                                      size_t count);

#endif
