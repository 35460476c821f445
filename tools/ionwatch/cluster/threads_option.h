/* --threads, which changes no result. So neither a checkpoint nor a report records it. */
#ifndef IW_TOOLS_CLUSTER_THREADS_OPTION_H
#define IW_TOOLS_CLUSTER_THREADS_OPTION_H

#include "base/options.h"

/* Also sets the default. */
iw_option iw_threads_option(long *threads);

/* Whether argv[index] is that option or its value. */
bool iw_is_threads_argument(char *const *argv, int index);

#endif
