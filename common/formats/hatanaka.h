/* The epochs of Compact RINEX 1 and 3 (Hatanaka), decoded straight to numbers. */
#ifndef IW_FORMATS_HATANAKA_H
#define IW_FORMATS_HATANAKA_H

#include "formats/rinex_record.h"

typedef struct iw_hatanaka iw_hatanaka;

/* For the epochs after one header. The file outlives it. */
iw_hatanaka *iw_hatanaka_new(iw_rinex_file *file);
void iw_hatanaka_destroy(iw_hatanaka *self);

iw_rinex_step iw_hatanaka_next(iw_hatanaka *self, iw_epoch *epoch);

#endif
