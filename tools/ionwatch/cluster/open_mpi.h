/* Bytes between the ranks of an Open MPI job. A fault in transit ends the whole job, as is MPI's rule. */
#ifndef IW_TOOLS_CLUSTER_OPEN_MPI_H
#define IW_TOOLS_CLUSTER_OPEN_MPI_H

#include <stddef.h>

#include "base/error.h"

typedef struct {
    size_t rank, count;
    void (*gather_to_all)(const void *own, void *all, size_t size_each); /* waits without spinning */
    void (*send)(const void *bytes, size_t size, size_t to);
    void (*receive)(void *bytes, size_t size, size_t from);
    void (*broadcast)(void *bytes, size_t size, size_t from);
    void (*finish)(void);
    void (*abort)(void);
} iw_mpi;

/* Loads the library and joins the job. False where the build or the machine lacks Open MPI.
 * Use the result only from the thread that called this. */
bool iw_mpi_start(iw_mpi *self, iw_error *error);

#endif
