#include "sim/campaign/jobs.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/log.h"
#include "base/memory.h"

typedef struct {
    const iw_jobs *jobs;
    atomic_uint_fast64_t *next;
    size_t index;
    pthread_t thread;
    bool has_thread;
} worker;

static void *work(void *context)
{
    const worker *self = context;
    const iw_jobs *jobs = self->jobs;
    for (uint64_t job = atomic_fetch_add(self->next, 1); job < jobs->count;
         job = atomic_fetch_add(self->next, 1)) {
        if (self->index == 0) {
            iw_log_progress(jobs->activity, (double)job / (double)jobs->count);
        }
        jobs->run(jobs->context, job, self->index);
    }
    return NULL;
}

void iw_jobs_run(const iw_jobs *jobs)
{
    atomic_uint_fast64_t next = 0;
    worker *workers = iw_allocate(jobs->threads, sizeof *workers);
    for (size_t i = 1; i < jobs->threads; i++) {
        workers[i] = (worker){.jobs = jobs, .next = &next, .index = i};
        workers[i].has_thread = pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0;
    }
    work(&(worker){.jobs = jobs, .next = &next});
    for (size_t i = 1; i < jobs->threads; i++) {
        if (workers[i].has_thread) {
            pthread_join(workers[i].thread, NULL);
        }
    }
    free(workers);
    iw_log_progress("", 1.0);
}
