#include "sbas/checkpoint.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <zlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/output_file.h"

static const char MAGIC[] = "ionwatch-checkpoint 1\n";

typedef struct {
    char magic[24];
    uint64_t step, checksum, size, content_checksum;
} header;

static uint64_t mixed(uint64_t checksum, const void *bytes, size_t size)
{
    return size > 0 ? crc32_z(checksum, bytes, size) : checksum;
}

static int64_t now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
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
        self->checksum = mixed(self->checksum, argv[i], strlen(argv[i]) + 1);
    }
}

void iw_checkpoint_note(iw_checkpoint *self, const void *input, size_t size)
{
    self->checksum = self->path != NULL ? mixed(self->checksum, input, size) : self->checksum;
}

static void note_settings(iw_checkpoint *self, const iw_sbas_settings *settings)
{
    const iw_undersampled_model *model = settings->threat;
    iw_checkpoint_note(self, &settings->preset.text_checksum, sizeof settings->preset.text_checksum);
    iw_checkpoint_note(self, settings->igps.items, settings->igps.count * sizeof(iw_igp));
    if (model != NULL) {
        iw_checkpoint_note(self, model->sigma_m, sizeof model->sigma_m);
        for (size_t i = 0; i < IW_RULE_COUNT; i++) {
            iw_checkpoint_note(self, model->rules[i].thresholds, sizeof model->rules[i].thresholds);
            iw_checkpoint_note(self, model->rules[i].bounds_m, sizeof model->rules[i].bounds_m);
        }
    }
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

bool iw_checkpoint_open(iw_checkpoint *self, const iw_sbas_settings *settings, iw_transfer_function transfer,
                        void *context, iw_error *error)
{
    self->transfer = transfer;
    self->context = context;
    self->saved_at_s = now_s();
    note_settings(self, settings);
    FILE *stream = self->path != NULL ? fopen(self->path, "rb") : NULL;
    if (stream == NULL) {
        return self->path == NULL || errno == ENOENT ||
               iw_fail_at(error, self->path, 0, "%s", strerror(errno));
    }
    bool read = read_saved(self, stream, error);
    fclose(stream);
    return read;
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

static bool resume(iw_checkpoint *self, iw_error *error)
{
    if (self->checksum != self->saved_checksum) {
        return fail_as_foreign(self, error);
    }
    self->transfer(self->context, &self->saved);
    if (self->saved.ran_out || self->saved.used != self->saved.capacity) {
        return fail_as_foreign(self, error);
    }
    iw_log(IW_LOG_NOTE, "%s: resuming after epoch %zu", self->path, (size_t)self->step);
    return true;
}

static bool save(iw_checkpoint *self, iw_error *error)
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
    self->saved_at_s = now_s();
    return iw_output_file_commit(&file, error);
}

bool iw_checkpoint_advance(iw_checkpoint *self, iw_error *error)
{
    if (++self->step <= self->saved_step) {
        return self->step < self->saved_step || resume(self, error);
    }
    return self->path == NULL || now_s() - self->saved_at_s < self->period_s || save(self, error);
}

bool iw_checkpoint_was_reached(const iw_checkpoint *self, iw_error *error)
{
    return !iw_checkpoint_step_is_done(self) || fail_as_foreign(self, error);
}

void iw_checkpoint_close(iw_checkpoint *self, bool finished)
{
    if (finished && self->path != NULL) {
        unlink(self->path);
    }
    free(self->saved.bytes);
}
