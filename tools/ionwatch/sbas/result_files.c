#include "sbas/result_files.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/output_file.h"

static bool is_same_file(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    if (b == NULL) {
        return false;
    }
    return stat(a, &first) == 0 && stat(b, &second) == 0
               ? S_ISREG(first.st_mode) && first.st_dev == second.st_dev && first.st_ino == second.st_ino
               : strcmp(a, b) == 0;
}

static bool can_be_made(const char *path, iw_error *error)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && S_ISDIR(status.st_mode)) {
        return iw_fail_at(error, path, 0, "is a folder");
    }
    char *copy = iw_duplicate_text(path);
    bool can =
        access(exists ? path : dirname(copy), W_OK) == 0 || iw_fail_at(error, path, 0, "%s", strerror(errno));
    free(copy);
    return can;
}

bool iw_result_files_check(const iw_result_file *files, iw_operands operands, const char *const *inputs,
                           size_t input_count, iw_error *error)
{
    for (; files->fill != NULL; files++) {
        if (files->path == NULL) {
            continue;
        }
        bool clashes = false;
        for (const iw_result_file *other = files + 1; other->fill != NULL; other++) {
            clashes |= is_same_file(files->path, other->path);
        }
        for (size_t i = 0; i < operands.count + input_count; i++) {
            clashes |= is_same_file(files->path,
                                    i < operands.count ? operands.values[i] : inputs[i - operands.count]);
        }
        if (clashes) {
            return iw_fail_at(error, files->path, 0, "is named twice, and would be overwritten");
        }
        if (!can_be_made(files->path, error)) {
            return false;
        }
    }
    return true;
}

bool iw_result_files_write(const iw_result_file *files, const void *context, iw_error *error)
{
    for (; files->fill != NULL; files++) {
        iw_output_file file;
        if (files->path == NULL) {
            continue;
        }
        if (!iw_output_file_open(&file, files->path, error)) {
            return false;
        }
        files->fill(file.stream, context);
        if (!iw_output_file_commit(&file, error)) {
            return false;
        }
    }
    return true;
}
