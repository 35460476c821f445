#include "base/output_file.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

bool iw_output_file_open(iw_output_file *self, const char *path, iw_error *error)
{
    *self = (iw_output_file){.path = iw_duplicate_text(path)};
    struct stat status;
    if (lstat(path, &status) != 0 || S_ISREG(status.st_mode)) {
        size_t size = strlen(path) + 32;
        self->draft_path = iw_allocate(size, 1);
        snprintf(self->draft_path, size, "%s.%d.part", path, (int)getpid());
    }
    self->stream = fopen(self->draft_path != NULL ? self->draft_path : path, "we");
    if (self->stream == NULL) {
        iw_error_set_at(error, path, 0, "cannot write: %s", strerror(errno));
        iw_output_file_discard(self);
        return false;
    }
    return true;
}

bool iw_output_file_commit(iw_output_file *self, iw_error *error)
{
    bool written = fflush(self->stream) == 0 && ferror(self->stream) == 0;
    if (written && self->draft_path != NULL) {
        written = fsync(fileno(self->stream)) == 0 && rename(self->draft_path, self->path) == 0;
    }
    if (!written) {
        iw_error_set_at(error, self->path, 0, "cannot write: %s", strerror(errno));
    }
    iw_output_file_discard(self);
    return written;
}

void iw_output_file_discard(iw_output_file *self)
{
    if (self->stream != NULL) {
        fclose(self->stream);
    }
    if (self->draft_path != NULL) {
        unlink(self->draft_path);
    }
    free(self->draft_path);
    free(self->path);
    *self = (iw_output_file){0};
}
