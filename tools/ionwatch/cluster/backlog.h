/* The numbered jobs that are still to do, as a queue. In a round, rank r of n takes the places r, r + n,
 * r + 2n... and gets as far as it can. What a slow rank leaves behind heads the next round's queue. */
#ifndef IW_TOOLS_CLUSTER_BACKLOG_H
#define IW_TOOLS_CLUSTER_BACKLOG_H

#include <stdint.h>

#include "sbas/transfer.h"

/* Start from {.end = the number of jobs}; free `left_behind` afterwards. */
typedef struct {
    uint64_t *left_behind;
    size_t left_count, left_capacity;
    uint64_t next, end; /* the jobs that no round has reached */
} iw_backlog;

uint64_t iw_backlog_size(const iw_backlog *self);
uint64_t iw_backlog_at(const iw_backlog *self, uint64_t place);

/* Ends a round in which each rank did so many of its jobs. */
void iw_backlog_strike(iw_backlog *self, const uint64_t *done_counts, size_t rank_count);

void iw_backlog_transfer(void *backlog, iw_transfer *transfer);

#endif
