/* The reports of a command line's PATH..., gathered by time. */
#ifndef IW_TOOLS_REPORT_EPOCHS_H
#define IW_TOOLS_REPORT_EPOCHS_H

#include "engine/aligner.h"
#include "station_input.h"

typedef void (*iw_epoch_handler)(void *context, const iw_aligned_epoch *epoch);

/* As iw_station_input_read. The stations need positions and orbits. */
bool iw_report_epochs_read(const iw_station_input *input, iw_operands paths, iw_epoch_handler take,
                           void *context, iw_error *error);

#endif
