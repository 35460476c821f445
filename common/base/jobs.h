/* Independent jobs, spread over threads. Plain POSIX threads, which ThreadSanitizer can follow. */
#ifndef IW_BASE_JOBS_H
#define IW_BASE_JOBS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    IW_THREADS_MAX = 1024
};

typedef struct {
    uint64_t count;
    size_t threads;                                          /* 0 counts as 1 */
    void (*run)(void *context, uint64_t job, size_t thread); /* thread 0 is the caller's */
    void *context;
    bool (*should_stop)(void *context); /* optional; each thread asks after each job */
} iw_jobs;

/* Jobs start in order. Returns how many have run: all, unless `should_stop` said so.
 * A thread that cannot start leaves its share to the others. */
uint64_t iw_jobs_run(const iw_jobs *jobs);

/* At least 1, and otherwise the lesser of the two. */
static inline size_t iw_jobs_threads_for(size_t useful, size_t allowed)
{
    size_t threads = useful < allowed ? useful : allowed;
    return threads > 0 ? threads : 1;
}

/* OMP_NUM_THREADS, as clusters set it. Otherwise the cores that this process may use, or its share of the
 * machine where mpirun has put several ranks on it. */
size_t iw_jobs_default_threads(void);

#endif
