/* Lets a long run resume. The input is read again, which is quick, and only the work is skipped; a checksum
 * shows that the command, its settings and its input are those of the first run. */
#ifndef IW_TOOLS_SBAS_CHECKPOINT_H
#define IW_TOOLS_SBAS_CHECKPOINT_H

#include <stdint.h>

#include "base/options.h"
#include "sbas/service.h"

typedef void (*iw_transfer_function)(void *context, iw_transfer *transfer);

typedef struct {
    const char *path; /* NULL for none */
    long period_s;
    iw_option options[3]; /* for an iw_usage; it points into this struct */

    iw_transfer_function transfer;
    void *context;
    uint64_t step, checksum;
    uint64_t saved_step, saved_checksum;
    iw_transfer saved;
    int64_t saved_at_s;
} iw_checkpoint;

/* Call before the command line is parsed. */
void iw_checkpoint_init(iw_checkpoint *self, int argc, char **argv);

/* Reads the file, if there is one. `transfer` saves or loads all that the work has found. */
bool iw_checkpoint_open(iw_checkpoint *self, const iw_sbas_settings *settings, iw_transfer_function transfer,
                        void *context, iw_error *error);

/* For each step: note its input, work unless it is done, then advance. */
void iw_checkpoint_note(iw_checkpoint *self, const void *input, size_t size);
bool iw_checkpoint_step_is_done(const iw_checkpoint *self);
bool iw_checkpoint_advance(iw_checkpoint *self, iw_error *error);

/* After the last step. False if the input ended before the saved step. */
bool iw_checkpoint_was_reached(const iw_checkpoint *self, iw_error *error);

/* Removes the file if the run is `finished`, with its results written. */
void iw_checkpoint_close(iw_checkpoint *self, bool finished);

#endif
