/* Independent jobs, spread over threads. */
#ifndef IW_SIM_CAMPAIGN_JOBS_H
#define IW_SIM_CAMPAIGN_JOBS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *activity; /* for the progress line */
    uint64_t count;
    size_t threads;
    void (*run)(void *context, uint64_t job, size_t thread); /* `thread` is below `threads` */
    void *context;
} iw_jobs;

/* Returns when all have run. A thread that cannot start leaves its share to the others. */
void iw_jobs_run(const iw_jobs *jobs);

#endif
