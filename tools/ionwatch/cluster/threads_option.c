#include "cluster/threads_option.h"

#include <string.h>

#include "base/jobs.h"

#define WORD "--threads"

iw_option iw_threads_option(long *threads)
{
    *threads = (long)iw_jobs_default_threads();
    return (iw_option){"threads",          "N",          "in each process (default: one for each core)",
                       .integer = threads, .minimum = 1, .maximum = IW_THREADS_MAX};
}

bool iw_is_threads_argument(char *const *argv, int index)
{
    return strcmp(argv[index], WORD) == 0 || strncmp(argv[index], WORD "=", strlen(WORD "=")) == 0 ||
           (index > 0 && strcmp(argv[index - 1], WORD) == 0);
}
