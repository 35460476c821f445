#include "cluster/ranks.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/options.h"
#include "cluster/open_mpi.h"
#include "cluster/silence.h"

/* Time for the launcher to end the other ranks once rank 0 has given the reason. */
static const unsigned LEADER_HEAD_START_S = 3;

typedef enum {
    TO_GATHER,
    TO_BROADCAST,
    TO_FINISH,
    TO_FAIL,
} purpose;

/* What each rank brings to a meeting. */
typedef struct {
    uint64_t purpose, checksum, size;
} attendance;

static struct {
    iw_mpi mpi;
    attendance *attending; /* one for each rank; NULL outside a job */
    bool has_broken_up;
} job = {.mpi = {.count = 1}};

size_t iw_rank(void)
{
    return job.mpi.rank;
}

size_t iw_rank_count(void)
{
    return job.mpi.count;
}

bool iw_rank_leads(void)
{
    return job.mpi.rank == 0;
}

static void describe_own_failure(iw_error *error)
{
    char host[256] = "";
    gethostname(host, sizeof host - 1);
    iw_error_set(error, "rank %zu on %s: %s", iw_rank(), host, iw_silence_last_error());
}

/* Every rank sees the same attendance, and so comes to the same verdict. */
static bool meet(attendance own, iw_error *error)
{
    job.mpi.gather_to_all(&own, job.attending, sizeof own);
    job.has_broken_up = true;
    for (size_t rank = 0; rank < iw_rank_count(); rank++) {
        if (job.attending[rank].purpose == TO_FAIL) {
            describe_own_failure(error);
            job.mpi.broadcast(error, sizeof *error, rank);
            return false;
        }
    }
    for (size_t rank = 1; rank < iw_rank_count(); rank++) {
        const attendance *other = &job.attending[rank];
        if (other->purpose != job.attending[0].purpose || other->checksum != job.attending[0].checksum) {
            return iw_fail(error, "ranks 0 and %zu differ in their command line, input or build", rank);
        }
    }
    job.has_broken_up = false;
    return true;
}

static iw_transfer room_for(size_t rank)
{
    size_t size = job.attending[rank].size;
    return (iw_transfer){.loading = true, .bytes = iw_allocate(size, 1), .capacity = size};
}

/* Frees the bytes. */
static bool load(iw_transfer *received, iw_transfer_function transfer, void *context, iw_error *error)
{
    transfer(context, received);
    free(received->bytes);
    return (!received->ran_out && received->used == received->capacity) ||
           iw_fail(error, "the ranks run different builds of ionwatch");
}

bool iw_ranks_gather(uint64_t checksum, iw_transfer_function transfer, void *context, iw_error *error)
{
    iw_transfer own = {0};
    if (!iw_rank_leads()) {
        transfer(context, &own);
    }
    bool met = iw_rank_count() == 1 || meet((attendance){TO_GATHER, checksum, own.used}, error);
    if (met && !iw_rank_leads()) {
        job.mpi.send(own.bytes, own.used, 0);
    }
    free(own.bytes);
    bool loaded = true;
    for (size_t rank = 1; met && iw_rank_leads() && rank < iw_rank_count(); rank++) {
        iw_transfer received = room_for(rank);
        job.mpi.receive(received.bytes, received.capacity, rank);
        loaded &= load(&received, transfer, context, error);
    }
    return met && loaded;
}

bool iw_ranks_broadcast(iw_transfer_function transfer, void *context, iw_error *error)
{
    if (iw_rank_count() == 1) {
        return true;
    }
    iw_transfer own = {0};
    if (iw_rank_leads()) {
        transfer(context, &own);
    }
    bool done = meet((attendance){TO_BROADCAST, 0, own.used}, error);
    if (done && iw_rank_leads()) {
        job.mpi.broadcast(own.bytes, own.used, 0);
    } else if (done) {
        iw_transfer received = room_for(0);
        job.mpi.broadcast(received.bytes, received.capacity, 0);
        done = load(&received, transfer, context, error);
    }
    free(own.bytes);
    return done;
}

/* How many processes a launcher has started, and which of them this is. */
static long find_launch(long *own)
{
    static const char *const VARIABLES[][2] = {{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
                                               {"PMI_SIZE", "PMI_RANK"},
                                               {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"}};
    const char *choice = getenv("IONWATCH_MPI");
    for (size_t i = 0; i < IW_COUNT(VARIABLES) && (choice == NULL || strcmp(choice, "off") != 0); i++) {
        const char *count = getenv(VARIABLES[i][0]);
        const char *rank = getenv(VARIABLES[i][1]);
        if (count != NULL && rank != NULL) {
            *own = strtol(rank, NULL, 10);
            return strtol(count, NULL, 10);
        }
    }
    return 1;
}

static bool join(long launched, iw_error *error)
{
    if (!iw_mpi_start(&job.mpi, error)) {
        return false;
    }
    if (iw_rank_count() != (size_t)launched) {
        job.mpi.finish();
        return iw_fail(error, "Open MPI did not connect them; use its own mpirun, or srun --mpi=pmix");
    }
    job.attending = iw_allocate(iw_rank_count(), sizeof *job.attending);
    return true;
}

/* For an exit() in the middle of the work, as when memory runs out. */
static void abort_unless_left(void)
{
    if (job.attending == NULL) {
        return;
    }
    iw_silence_end();
    if (!iw_rank_leads()) {
        iw_error error;
        describe_own_failure(&error);
        iw_exit_failure(&error);
    }
    job.mpi.abort();
}

/* The others end with 0, or the launcher might kill the leader before its message is out. */
static int leave(int status)
{
    iw_error error;
    bool succeeded = status == IW_EXIT_OK;
    if (!job.has_broken_up && !meet((attendance){succeeded ? TO_FINISH : TO_FAIL, 0, 0}, &error) &&
        succeeded) {
        status = iw_exit_failure(&error);
    }
    iw_silence_end();
    free(job.attending);
    job.attending = NULL;
    job.mpi.finish();
    return iw_rank_leads() ? status : IW_EXIT_OK;
}

int iw_ranks_run(int (*command)(int argc, char **argv), int argc, char **argv)
{
    long own = 0;
    long launched = find_launch(&own);
    if (launched <= 1) {
        return command(argc, argv);
    }
    iw_error error;
    if (!join(launched, &error)) {
        sleep(own == 0 ? 0 : LEADER_HEAD_START_S);
        iw_log(IW_LOG_ERROR, "started as %ld ranks, but %s", launched, error.message);
        return IW_EXIT_FAILURE;
    }
    atexit(abort_unless_left);
    if (!iw_rank_leads()) {
        iw_silence_begin();
    }
    return leave(command(argc, argv));
}
