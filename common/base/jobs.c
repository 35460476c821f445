#include "base/jobs.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <unistd.h>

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
    for (uint64_t job = 0; (job = atomic_fetch_add(self->next, 1)) < jobs->count;) {
        jobs->run(jobs->context, job, self->index);
        if (jobs->should_stop != NULL && jobs->should_stop(jobs->context)) {
            break;
        }
    }
    return NULL;
}

uint64_t iw_jobs_run(const iw_jobs *jobs)
{
    atomic_uint_fast64_t next = 0;
    size_t threads = jobs->threads < jobs->count ? jobs->threads : (size_t)jobs->count;
    worker *workers = iw_allocate(threads, sizeof *workers);
    for (size_t i = 1; i < threads; i++) {
        workers[i] = (worker){.jobs = jobs, .next = &next, .index = i};
        workers[i].has_thread = pthread_create(&workers[i].thread, NULL, work, &workers[i]) == 0;
    }
    work(&(worker){.jobs = jobs, .next = &next});
    for (size_t i = 1; i < threads; i++) {
        if (workers[i].has_thread) {
            pthread_join(workers[i].thread, NULL);
        }
    }
    free(workers);
    return next < jobs->count ? next : jobs->count;
}

static long count_in_environment(const char *name)
{
    const char *text = getenv(name);
    return text != NULL ? strtol(text, NULL, 10) : 0;
}

static long own_cores(void)
{
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    long ranks = count_in_environment("OMPI_COMM_WORLD_LOCAL_SIZE");
    long share = ranks > 1 ? cores / ranks : cores;
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        cores = CPU_COUNT(&allowed);
    }
    return cores < share ? cores : share;
}

size_t iw_jobs_default_threads(void)
{
    long asked = count_in_environment("OMP_NUM_THREADS");
    long threads = asked > 0 ? asked : own_cores();
    return threads < 1 ? 1 : threads > IW_THREADS_MAX ? IW_THREADS_MAX : (size_t)threads;
}
