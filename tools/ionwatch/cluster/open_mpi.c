#include "cluster/open_mpi.h"

#ifdef IW_HAS_OPEN_MPI

#include <mpi.h>
#include <time.h>

#include "base/late_library.h"

/* Open MPI 3 to 5. Its handles are the addresses of the last two symbols. */
#define SONAME "libmpi.so.40"
#define SYMBOLS(X)                                                                                           \
    X(MPI_Init_thread)                                                                                       \
    X(MPI_Comm_rank)                                                                                         \
    X(MPI_Comm_size)                                                                                         \
    X(MPI_Iallgather)                                                                                        \
    X(MPI_Test)                                                                                              \
    X(MPI_Send)                                                                                              \
    X(MPI_Recv)                                                                                              \
    X(MPI_Bcast)                                                                                             \
    X(MPI_Finalize)                                                                                          \
    X(MPI_Abort)                                                                                             \
    X(ompi_mpi_comm_world)                                                                                   \
    X(ompi_mpi_byte)
#define WORLD ((MPI_Comm)mpi.ompi_mpi_comm_world)
#define BYTE ((MPI_Datatype)mpi.ompi_mpi_byte)

static struct {
    SYMBOLS(IW_LATE_POINTER)
} mpi;

/* MPI counts in int. */
static const size_t PIECE_SIZE = (size_t)1 << 30;

static int piece_at(size_t offset, size_t size)
{
    return (int)(size - offset < PIECE_SIZE ? size - offset : PIECE_SIZE);
}

static void gather_to_all(const void *own, void *all, size_t size_each)
{
    MPI_Request request = NULL;
    mpi.MPI_Iallgather(own, (int)size_each, BYTE, all, (int)size_each, BYTE, WORLD, &request);
    for (int done = 0; mpi.MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0;) {
        nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL);
    }
}

static void send_bytes(const void *bytes, size_t size, size_t to)
{
    for (size_t offset = 0; offset < size; offset += PIECE_SIZE) {
        mpi.MPI_Send((const char *)bytes + offset, piece_at(offset, size), BYTE, (int)to, 0, WORLD);
    }
}

static void receive_bytes(void *bytes, size_t size, size_t from)
{
    for (size_t offset = 0; offset < size; offset += PIECE_SIZE) {
        mpi.MPI_Recv((char *)bytes + offset, piece_at(offset, size), BYTE, (int)from, 0, WORLD,
                     MPI_STATUS_IGNORE);
    }
}

static void broadcast_bytes(void *bytes, size_t size, size_t from)
{
    for (size_t offset = 0; offset < size; offset += PIECE_SIZE) {
        mpi.MPI_Bcast((char *)bytes + offset, piece_at(offset, size), BYTE, (int)from, WORLD);
    }
}

static void finish(void)
{
    mpi.MPI_Finalize();
}

static void abort_job(void)
{
    mpi.MPI_Abort(WORLD, 1);
}

bool iw_mpi_start(iw_mpi *self, iw_error *error)
{
    static const char *const NAMES[] = {SYMBOLS(IW_LATE_NAME) NULL};
    int threading = 0;
    int rank = 0;
    int count = 0;
    if (!iw_late_library_load(SONAME, NAMES, &mpi, error)) {
        return false;
    }
    if (mpi.MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) != MPI_SUCCESS) {
        return iw_fail(error, "Open MPI did not start");
    }
    mpi.MPI_Comm_rank(WORLD, &rank);
    mpi.MPI_Comm_size(WORLD, &count);
    *self = (iw_mpi){(size_t)rank,  (size_t)count,   gather_to_all, send_bytes,
                     receive_bytes, broadcast_bytes, finish,        abort_job};
    return true;
}

#else

bool iw_mpi_start(iw_mpi *self, iw_error *error)
{
    (void)self;
    return iw_fail(error,
                   "this ionwatch was built without MPI; build it with libopenmpi-dev and IONWATCH_MPI");
}

#endif
