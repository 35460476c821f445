#include <stdatomic.h>

#include "base/jobs.h"
#include "check.h"

enum {
    JOBS = 5000,
    THREADS = 4,
    ENOUGH = 100,
};

typedef struct {
    int runs[JOBS];
    uint64_t sums[THREADS]; /* unguarded: no two jobs run at once as the same thread */
    atomic_int total;
} ledger;

static void enter(void *context, uint64_t job, size_t thread)
{
    ledger *self = context;
    self->runs[job]++;
    self->sums[thread] += job;
    self->total++;
}

static bool has_enough(void *context)
{
    return ((ledger *)context)->total >= ENOUGH;
}

static void runs_each_job_once(void **state)
{
    (void)state;
    for (size_t threads = 0; threads <= THREADS; threads++) {
        ledger seen = {0};
        assert_int_equal(iw_jobs_run(&(iw_jobs){JOBS, threads, enter, .context = &seen}), JOBS);
        for (size_t i = 0; i < JOBS; i++) {
            assert_int_equal(seen.runs[i], 1);
        }
        assert_int_equal(seen.sums[0] + seen.sums[1] + seen.sums[2] + seen.sums[3], JOBS * (JOBS - 1) / 2);
    }
    assert_int_equal(iw_jobs_run(&(iw_jobs){0, THREADS, enter, .context = NULL}), 0);
}

/* A checkpoint records only the count, so there must be no gap. */
static void stops_after_an_unbroken_run_of_jobs(void **state)
{
    (void)state;
    ledger seen = {0};
    uint64_t done = iw_jobs_run(&(iw_jobs){JOBS, THREADS, enter, &seen, has_enough});
    assert_in_range(done, ENOUGH, ENOUGH + THREADS - 1);
    for (size_t i = 0; i < JOBS; i++) {
        assert_int_equal(seen.runs[i], i < done);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(runs_each_job_once),
        cmocka_unit_test(stops_after_an_unbroken_run_of_jobs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
