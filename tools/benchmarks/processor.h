/* The benchmarks' clock. */
#ifndef BENCHMARKS_PROCESSOR_H
#define BENCHMARKS_PROCESSOR_H

#include <math.h>
#include <sys/types.h>
#include <time.h>

/* User and system time of all the threads of a process; 0 names this one. NAN where it has gone. */
static inline double processor_ms(pid_t process)
{
    clockid_t clock = 0;
    struct timespec spent;
    if (clock_getcpuclockid(process, &clock) != 0 || clock_gettime(clock, &spent) != 0) {
        return NAN;
    }
    return 1e3 * (double)spent.tv_sec + 1e-6 * (double)spent.tv_nsec;
}

#endif
