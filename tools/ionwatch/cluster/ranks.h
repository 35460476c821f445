/* One command run by several processes under mpirun or srun. All run the same code, and meet at the same
 * calls below. Rank 0 leads: it alone prints and writes. A rank that ends goes to one last meeting, so its
 * failure becomes the failure of whichever call the others are in, and nobody waits for ever.
 * Without a launcher there is one rank, and MPI is not loaded. */
#ifndef IW_TOOLS_CLUSTER_RANKS_H
#define IW_TOOLS_CLUSTER_RANKS_H

#include <stdint.h>

#include "base/error.h"
#include "sbas/transfer.h"

typedef void (*iw_transfer_function)(void *context, iw_transfer *transfer);

/* Runs an iw_command's function on every rank. The leader's exit status is the job's. */
int iw_ranks_run(int (*command)(int argc, char **argv), int argc, char **argv);

size_t iw_rank(void);
size_t iw_rank_count(void);
bool iw_rank_leads(void);

/* Each other rank saves with `transfer`, and the leader loads what they saved, in their order.
 * Fails unless all give the same checksum of their settings and input. */
bool iw_ranks_gather(uint64_t checksum, iw_transfer_function transfer, void *context, iw_error *error);

/* The leader saves, and the others load. */
bool iw_ranks_broadcast(iw_transfer_function transfer, void *context, iw_error *error);

#endif
