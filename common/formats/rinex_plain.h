/* The epochs of an uncompacted RINEX observation file. */
#ifndef IW_FORMATS_RINEX_PLAIN_H
#define IW_FORMATS_RINEX_PLAIN_H

#include "formats/rinex_record.h"

iw_rinex_step iw_rinex_plain_next(iw_rinex_file *file, iw_epoch *epoch);

#endif
