#include "formats/catalogue.h"

#include <errno.h>
#include <fts.h>
#include <string.h>
#include <sys/stat.h>

#include "base/log.h"
#include "base/memory.h"
#include "formats/content.h"

enum {
    FILES_MAX = 1000000,
};

/* In rising order of merit. */
typedef enum {
    MEMBER_FOREIGN,
    MEMBER_UNUSABLE,
    MEMBER_NOT_NEEDED,
    MEMBER_USED,
} member_outcome;

static bool is_within_limits(const iw_catalogue *self, const char *path, iw_error *error)
{
    if (self->file_count > FILES_MAX) {
        return iw_fail_at(error, path, 0, "this is over the limit of 1,000,000 files in one command");
    }
    return !iw_orbit_store_is_overfull(self->orbits) || iw_fail_at(error, path, 0, IW_TOO_MANY_ORBITS);
}

static bool add_recording(iw_catalogue *self, iw_recording recording, iw_input *input, iw_error *cause)
{
    if (!iw_recording_survey(&recording, input, self->orbits, cause)) {
        if (self->refusal.message[0] == '\0') {
            self->refusal = *cause;
        }
        free(recording.path);
        return recording.header.has_orbits && recording.first_time == 0; /* a stream of ephemerides alone */
    }
    recording.name = iw_duplicate_text(iw_input_name(input));
    self->recordings = iw_reserve(self->recordings, &self->capacity, self->count + 1, sizeof recording);
    self->recordings[self->count++] = recording;
    return true;
}

static member_outcome add_member(iw_catalogue *self, const char *path, size_t index, iw_input *input,
                                 iw_error *cause)
{
    self->file_count++;
    iw_content content = iw_content_of(input);
    if (content.decoder != NULL) {
        iw_recording recording = {.path = iw_duplicate_text(path),
                                  .member_index = index,
                                  .decoder = content.decoder,
                                  .date = self->date};
        return add_recording(self, recording, input, cause) ? MEMBER_USED : MEMBER_UNUSABLE;
    }
    if (content.read_orbits != NULL) {
        iw_scanner scanner = {.input = input, .quiet = self->quiet};
        if (!content.read_orbits(&scanner, self->orbits, cause)) {
            return MEMBER_UNUSABLE;
        }
        iw_scanner_finish(&scanner);
        return MEMBER_USED;
    }
    if (!iw_input_is_whole(input, cause)) {
        return MEMBER_UNUSABLE;
    }
    iw_error_set_at(cause, iw_input_name(input), 0, "is %s", content.description);
    return content.is_foreign ? MEMBER_FOREIGN : MEMBER_NOT_NEEDED;
}

static void report_skip(const iw_catalogue *self, member_outcome outcome, const iw_error *cause)
{
    if (!self->quiet && outcome != MEMBER_USED) {
        iw_log(outcome == MEMBER_UNUSABLE ? IW_LOG_WARNING : IW_LOG_NOTE, "%s; skipped", cause->message);
    }
}

/* Returns the best outcome among the members, and leaves that one for the caller to report. */
static member_outcome add_file(iw_catalogue *self, const char *path, iw_error *best_cause)
{
    iw_input *input = iw_input_open(path, best_cause);
    if (input == NULL) {
        return MEMBER_UNUSABLE;
    }
    member_outcome best = add_member(self, path, 0, input, best_cause);
    iw_error cause = {0};
    for (size_t index = 1; is_within_limits(self, path, &cause) && iw_input_next_member(input); index++) {
        member_outcome outcome = add_member(self, path, index, input, &cause);
        if (outcome > best) {
            report_skip(self, best, best_cause);
            best = outcome;
            *best_cause = cause;
        } else {
            report_skip(self, outcome, &cause);
        }
    }
    iw_input_destroy(input);
    return best;
}

static int compare_names(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static void add_entry(iw_catalogue *self, const FTSENT *entry)
{
    iw_error cause = {0};
    if (entry->fts_info == FTS_F) {
        report_skip(self, add_file(self, entry->fts_path, &cause), &cause);
    } else if (entry->fts_info != FTS_D && entry->fts_info != FTS_DP && entry->fts_info != FTS_DC) {
        iw_error_set_at(&cause, entry->fts_path, 0, "%s",
                        entry->fts_errno != 0 ? strerror(entry->fts_errno) : "is not a regular file");
        report_skip(self, MEMBER_UNUSABLE, &cause);
    }
}

static bool add_folder(iw_catalogue *self, const char *path, iw_error *error)
{
    char *roots[] = {iw_duplicate_text(path), NULL};
    FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, compare_names);
    free(roots[0]);
    if (walk == NULL) {
        return iw_fail_at(error, path, 0, "%s", strerror(errno));
    }
    bool fits = true;
    for (FTSENT *entry = fts_read(walk); fits && entry != NULL; entry = fts_read(walk)) {
        if (entry->fts_info == FTS_D && entry->fts_level > 0 && entry->fts_name[0] == '.') {
            fts_set(walk, entry, FTS_SKIP);
        }
        add_entry(self, entry);
        fits = is_within_limits(self, entry->fts_path, error);
    }
    fts_close(walk);
    return fits;
}

bool iw_catalogue_add_path(iw_catalogue *self, const char *path, iw_error *error)
{
    struct stat status;
    if (stat(path, &status) != 0) {
        return iw_fail_at(error, path, 0, "%s", strerror(errno));
    }
    if (S_ISDIR(status.st_mode)) {
        return add_folder(self, path, error);
    }
    if (!S_ISREG(status.st_mode)) {
        return iw_fail_at(error, path, 0,
                          "is not a regular file; a pipe cannot be read twice, so save it first");
    }
    member_outcome outcome = add_file(self, path, error);
    if (!is_within_limits(self, path, error) || outcome < MEMBER_NOT_NEEDED) {
        return false;
    }
    report_skip(self, outcome, error);
    return true;
}

void iw_catalogue_clear(iw_catalogue *self)
{
    for (size_t index = 0; index < self->count; index++) {
        free(self->recordings[index].path);
        free(self->recordings[index].name);
    }
    free(self->recordings);
    iw_orbit_store_destroy(self->orbits);
    *self = (iw_catalogue){0};
}
