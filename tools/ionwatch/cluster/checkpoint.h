/* Lets a long run resume, on any number of ranks and threads. A checksum shows that the program, its command
 * line and its input are those of the first run. Only the leading rank touches the file. */
#ifndef IW_TOOLS_CLUSTER_CHECKPOINT_H
#define IW_TOOLS_CLUSTER_CHECKPOINT_H

#include "base/gps_time.h"
#include "base/options.h"
#include "cluster/ranks.h"

typedef struct {
    const char *path; /* NULL for none */
    long period_s;
    iw_option options[3]; /* for an iw_usage; it points into this struct */

    iw_transfer_function transfer;
    void *context;
    uint64_t step, checksum;
    uint64_t saved_step, saved_checksum;
    iw_transfer saved;
    iw_time period_end; /* by the steady clock */
} iw_checkpoint;

/* Call before the command line is parsed. */
void iw_checkpoint_init(iw_checkpoint *self, int argc, char **argv);

/* Adds settings or input to the checksum. */
void iw_checkpoint_note(iw_checkpoint *self, const void *input, size_t size);
#define IW_CHECKPOINT_NOTE(self, value) iw_checkpoint_note(self, &(value), sizeof(value))

/* Reads the file, if there is one. `transfer` saves or loads all that the work has found. */
bool iw_checkpoint_open(iw_checkpoint *self, iw_transfer_function transfer, void *context, iw_error *error);

/* Removes the file if the run is `finished`, with its results written. */
void iw_checkpoint_close(iw_checkpoint *self, bool finished);

/* The period starts at opening and at each save. Any thread may ask. */
bool iw_checkpoint_is_due(const iw_checkpoint *self);

/* For work in any order: note everything, open, restore what was saved if anything was, and save when due. */
bool iw_checkpoint_restore(iw_checkpoint *self, iw_error *error);
bool iw_checkpoint_save(iw_checkpoint *self, iw_error *error);

/* For work on a stream, which is read again while only the work is skipped. After opening, share what was
 * saved with the other ranks. For each step: note its input, work unless it is done, then advance, which
 * restores the state at the saved step. */
bool iw_checkpoint_share(iw_checkpoint *self, iw_error *error);
bool iw_checkpoint_step_is_done(const iw_checkpoint *self);
bool iw_checkpoint_advance(iw_checkpoint *self, bool may_save, iw_error *error);

/* After the last step. False if the input ended before the saved step. */
bool iw_checkpoint_was_reached(const iw_checkpoint *self, iw_error *error);

#endif
