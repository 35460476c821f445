#include "cluster/checkpoint.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/output_file.h"
#include "cluster/threads_option.h"
#include "net/loop.h"

static const char MAGIC[] = "ionwatch-checkpoint 1\n";

typedef struct {
    char magic[24];
    uint64_t step, checksum, size, content_checksum;
} header;

static uint64_t mixed(uint64_t checksum, const void *bytes, size_t size)
{
    return size > 0 ? crc32_z(checksum, bytes, size) : checksum;
}

void iw_checkpoint_init(iw_checkpoint *self, int argc, char **argv)
{
    *self = (iw_checkpoint){
        .period_s = 30,
        .checksum = mixed(0, IW_VERSION, sizeof IW_VERSION),
        .options = {{"checkpoint", "FILE", "save progress here; the same command then resumes from it",
                     .text = &self->path},
                    {"checkpoint-period", "SECONDS", "how often (default 30)", .integer = &self->period_s,
                     .maximum = 86400}}};
    for (int i = 0; i < argc; i++) {
        if (!iw_is_threads_argument(argv, i)) {
            self->checksum = mixed(self->checksum, argv[i], strlen(argv[i]) + 1);
        }
    }
}

static bool needs_checksum(const iw_checkpoint *self)
{
    return self->path != NULL || iw_rank_count() > 1;
}

void iw_checkpoint_note(iw_checkpoint *self, const void *input, size_t size)
{
    if (needs_checksum(self)) {
        self->checksum = mixed(self->checksum, input, size);
    }
}

/* The work of two builds must not mix, even within one version. */
static void note_program(iw_checkpoint *self)
{
    FILE *program = needs_checksum(self) ? fopen("/proc/self/exe", "rbe") : NULL;
    if (program == NULL) {
        return;
    }
    char block[16384];
    while (feof(program) == 0 && ferror(program) == 0) {
        iw_checkpoint_note(self, block, fread(block, 1, sizeof block, program));
    }
    fclose(program);
}

static bool has_file(const iw_checkpoint *self)
{
    return self->path != NULL && iw_rank_leads();
}

static void start_period(iw_checkpoint *self)
{
    self->period_end = iw_clock_steady() + self->period_s * IW_SECOND;
}

bool iw_checkpoint_is_due(const iw_checkpoint *self)
{
    return iw_clock_steady() >= self->period_end;
}

static bool read_saved(iw_checkpoint *self, FILE *stream, iw_error *error)
{
    header found;
    struct stat status;
    if (fread(&found, sizeof found, 1, stream) != 1 || memcmp(found.magic, MAGIC, sizeof MAGIC) != 0) {
        return iw_fail_at(error, self->path, 0, "is not a checkpoint of this ionwatch; name another file");
    }
    bool whole = fstat(fileno(stream), &status) == 0 && (uint64_t)status.st_size - sizeof found == found.size;
    if (whole) {
        self->saved =
            (iw_transfer){.loading = true, .bytes = iw_allocate(found.size + 1, 1), .capacity = found.size};
        whole = fread(self->saved.bytes, 1, found.size, stream) == found.size &&
                mixed(0, self->saved.bytes, found.size) == found.content_checksum;
    }
    self->saved_step = found.step;
    self->saved_checksum = found.checksum;
    return whole || iw_fail_at(error, self->path, 0, "is damaged; remove it to start afresh");
}

bool iw_checkpoint_open(iw_checkpoint *self, iw_transfer_function transfer, void *context, iw_error *error)
{
    self->transfer = transfer;
    self->context = context;
    note_program(self);
    start_period(self);
    FILE *stream = has_file(self) ? fopen(self->path, "rb") : NULL;
    if (stream == NULL) {
        return !has_file(self) || errno == ENOENT || iw_fail_at(error, self->path, 0, "%s", strerror(errno));
    }
    bool read = read_saved(self, stream, error);
    fclose(stream);
    return read;
}

static void transfer_saved(void *context, iw_transfer *transfer)
{
    iw_checkpoint *self = context;
    size_t room = 0;
    self->saved.loading = true;
    IW_TRANSFER(transfer, self->saved_step);
    IW_TRANSFER(transfer, self->saved_checksum);
    IW_TRANSFER_ARRAY(transfer, self->saved.bytes, self->saved.capacity, room);
}

bool iw_checkpoint_share(iw_checkpoint *self, iw_error *error)
{
    return iw_ranks_broadcast(transfer_saved, self, error);
}

bool iw_checkpoint_step_is_done(const iw_checkpoint *self)
{
    return self->step < self->saved_step;
}

static bool fail_as_foreign(const iw_checkpoint *self, iw_error *error)
{
    return iw_fail_at(error, self->path, 0,
                      "was saved by another command line, input or version; remove it to start afresh");
}

bool iw_checkpoint_restore(iw_checkpoint *self, iw_error *error)
{
    if (self->saved.bytes == NULL) {
        return true;
    }
    if (self->checksum != self->saved_checksum) {
        return fail_as_foreign(self, error);
    }
    self->transfer(self->context, &self->saved);
    bool fits = !self->saved.ran_out && self->saved.used == self->saved.capacity;
    free(self->saved.bytes);
    self->saved = (iw_transfer){0};
    return fits || fail_as_foreign(self, error);
}

static bool write_file(iw_checkpoint *self, iw_error *error)
{
    iw_output_file file;
    if (!iw_output_file_open(&file, self->path, error)) {
        return false;
    }
    iw_transfer state = {0};
    self->transfer(self->context, &state);
    header made = {"", self->step, self->checksum, state.used, mixed(0, state.bytes, state.used)};
    memcpy(made.magic, MAGIC, sizeof MAGIC);
    fwrite(&made, sizeof made, 1, file.stream);
    fwrite(state.bytes, 1, state.used, file.stream);
    free(state.bytes);
    return iw_output_file_commit(&file, error);
}

bool iw_checkpoint_save(iw_checkpoint *self, iw_error *error)
{
    bool saved = !has_file(self) || write_file(self, error);
    start_period(self);
    return saved;
}

bool iw_checkpoint_advance(iw_checkpoint *self, bool may_save, iw_error *error)
{
    if (self->saved_step == 0 && self->saved.capacity > 0) { /* of work in any order */
        return fail_as_foreign(self, error);
    }
    if (++self->step > self->saved_step) {
        return !may_save || !iw_checkpoint_is_due(self) || iw_checkpoint_save(self, error);
    }
    if (self->step < self->saved_step) {
        return true;
    }
    if (!iw_checkpoint_restore(self, error)) {
        return false;
    }
    iw_log(IW_LOG_NOTE, "%s: resuming after epoch %zu", self->path, (size_t)self->step);
    return true;
}

bool iw_checkpoint_was_reached(const iw_checkpoint *self, iw_error *error)
{
    return !iw_checkpoint_step_is_done(self) || fail_as_foreign(self, error);
}

void iw_checkpoint_close(iw_checkpoint *self, bool finished)
{
    if (finished && has_file(self)) {
        unlink(self->path);
    }
    free(self->saved.bytes);
}
