#include "sbas/table_archive.h"

#include <fts.h>
#include <string.h>
#include <sys/stat.h>

#include "base/log.h"
#include "base/memory.h"
#include "formats/content.h"
#include "sbas/document.h"

#define NEVER INT64_MAX

typedef struct {
    char *path;
    bool is_named; /* on the command line, rather than found in a folder */
    iw_time *bad_days;
    size_t bad_count, bad_capacity;
    iw_ipp_reader *reader; /* only while its epochs are due */
    iw_ipp_epoch next;     /* without a reader, only the time is set */
} table;

struct iw_table_archive {
    table *tables;
    size_t count, capacity;
    json_t *notes;
    table *surveyed;
    iw_error first_fault;
    size_t epoch_count, taken_count;
    iw_ipp *ipps;
    size_t ipp_capacity;
};

static int compare_names(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

static void list_files(iw_table_archive *self, iw_operands paths)
{
    for (size_t i = 0; i < paths.count; i++) {
        FTS *walk = fts_open((char *[]){paths.values[i], NULL}, FTS_LOGICAL | FTS_NOCHDIR, compare_names);
        for (FTSENT *entry = NULL; walk != NULL && (entry = fts_read(walk)) != NULL;) {
            bool is_named = entry->fts_level == FTS_ROOTLEVEL;
            bool is_folder =
                entry->fts_info == FTS_D || entry->fts_info == FTS_DP || entry->fts_info == FTS_DC;
            if (!is_folder && (is_named || (entry->fts_info != FTS_DEFAULT && entry->fts_name[0] != '.'))) {
                self->tables = iw_reserve(self->tables, &self->capacity, self->count + 1, sizeof(table));
                self->tables[self->count++] =
                    (table){iw_duplicate_text(entry->fts_path), is_named, .next.time = NEVER};
            }
        }
        if (walk != NULL) {
            fts_close(walk);
        }
    }
}

static bool is_stream(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

static bool holds_observations(const char *path)
{
    iw_error unused;
    iw_input *input = is_stream(path) ? NULL : iw_input_open(path, &unused);
    bool found = false;
    for (bool more = input != NULL; more && !found; more = iw_input_next_member(input)) {
        found = iw_content_of(input).decoder != NULL;
    }
    iw_input_destroy(input);
    return found;
}

bool iw_paths_hold_tables(iw_operands paths)
{
    iw_table_archive *files = iw_allocate(1, sizeof *files);
    list_files(files, paths);
    bool found = false;
    for (size_t i = 0; i < files->count && !found; i++) {
        found = holds_observations(files->tables[i].path);
    }
    iw_table_archive_destroy(files);
    return !found;
}

static bool is_bad(const table *self, iw_time time)
{
    for (size_t i = 0; i < self->bad_count; i++) {
        if (self->bad_days[i] == time / IW_DAY) {
            return true;
        }
    }
    return false;
}

static void note_fault(iw_table_archive *self, const iw_error *cause, const char *skipped)
{
    if (self->first_fault.message[0] == '\0') {
        self->first_fault = *cause;
    }
    iw_note_quietly(self->notes, "%s; %s is skipped", cause->message, skipped);
}

static void note_bad_row(void *context, iw_time time, const iw_error *cause)
{
    iw_table_archive *self = context;
    table *own = self->surveyed;
    if (!is_bad(own, time)) {
        own->bad_days = iw_reserve(own->bad_days, &own->bad_capacity, own->bad_count + 1, sizeof time);
        own->bad_days[own->bad_count++] = time / IW_DAY;
        char text[IW_TIME_TEXT_SIZE];
        char skipped[64];
        snprintf(skipped, sizeof skipped, "this file's day %.10s", iw_time_format(time, text));
        note_fault(self, cause, time != 0 ? skipped : "this file's first day");
    }
}

static void ignore_bad_row(void *context, iw_time time, const iw_error *cause)
{
    (void)context;
    (void)time;
    (void)cause;
}

/* Moves to the next epoch of a sound day. */
static bool advance(table *self, iw_error *error)
{
    iw_read_status status = IW_READ_OK;
    while ((status = iw_ipp_reader_next(self->reader, &self->next, error)) == IW_READ_OK &&
           is_bad(self, self->next.time)) {
    }
    if (status != IW_READ_OK) {
        iw_ipp_reader_destroy(self->reader);
        self->reader = NULL;
        self->next = (iw_ipp_epoch){.time = NEVER};
    }
    return status != IW_READ_FAILED;
}

/* Finds the bad days, and the first time of a sound one. */
static void survey(iw_table_archive *self, table *own)
{
    iw_error cause;
    self->surveyed = own;
    iw_ipp_reader *reader =
        iw_ipp_reader_new_tolerant(own->path, (iw_ipp_damage_handler){note_bad_row, self, false}, &cause);
    iw_ipp_epoch epoch;
    iw_read_status status = reader != NULL ? IW_READ_OK : IW_READ_FAILED;
    while (status == IW_READ_OK && (status = iw_ipp_reader_next(reader, &epoch, &cause)) == IW_READ_OK) {
        if (own->bad_count > 0 && own->bad_days[0] == 0) {
            own->bad_days[0] = epoch.time / IW_DAY;
        }
        own->next.time = own->next.time == NEVER || is_bad(own, own->next.time) ? epoch.time : own->next.time;
        self->epoch_count++;
    }
    iw_ipp_reader_destroy(reader);
    if (status == IW_READ_FAILED && (reader != NULL || own->bad_count == 0)) {
        note_fault(self, &cause, "the file");
    }
    own->next.time = status == IW_READ_FAILED || is_bad(own, own->next.time) ? NEVER : own->next.time;
}

/* A pipe cannot be read twice, so a bad row in it ends the run. */
static bool prepare(iw_table_archive *self, table *own, iw_error *error)
{
    struct stat status;
    if (own->is_named && (stat(own->path, &status) != 0 || is_stream(own->path))) {
        own->reader = iw_ipp_reader_new(own->path, error);
        return own->reader != NULL && advance(own, error);
    }
    survey(self, own);
    return true;
}

iw_table_archive *iw_table_archive_open(iw_operands paths, json_t *notes, iw_error *error)
{
    iw_table_archive *self = iw_allocate(1, sizeof *self);
    size_t old_notes = json_array_size(notes);
    self->notes = notes;
    list_files(self, paths);
    bool ready = true;
    for (size_t i = 0; ready && i < self->count; i++) {
        ready = prepare(self, &self->tables[i], error);
    }
    if (ready && iw_table_archive_next_time(self) == NEVER) {
        *error = self->first_fault;
        ready = self->count > 0 ? false : iw_fail_at(error, paths.values[0], 0, "holds no file");
    }
    for (size_t i = old_notes; ready && i < json_array_size(notes); i++) {
        iw_log(IW_LOG_WARNING, "%s", json_string_value(json_array_get(notes, i)));
    }
    if (!ready) {
        iw_table_archive_destroy(self);
        return NULL;
    }
    return self;
}

void iw_table_archive_destroy(iw_table_archive *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t i = 0; i < self->count; i++) {
        iw_ipp_reader_destroy(self->tables[i].reader);
        free(self->tables[i].path);
        free(self->tables[i].bad_days);
    }
    free(self->tables);
    free(self->ipps);
    free(self);
}

iw_time iw_table_archive_next_time(const iw_table_archive *self)
{
    iw_time time = NEVER;
    for (size_t i = 0; self != NULL && i < self->count; i++) {
        time = self->tables[i].next.time < time ? self->tables[i].next.time : time;
    }
    return time;
}

bool iw_table_archive_take(iw_table_archive *self, iw_time time, iw_ipp_epoch *epoch, iw_error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < self->count; i++) {
        table *own = &self->tables[i];
        if (own->next.time == time && own->reader == NULL) {
            own->reader = iw_ipp_reader_new_tolerant(
                own->path, (iw_ipp_damage_handler){ignore_bad_row, NULL, true}, error);
            if (own->reader == NULL || !advance(own, error)) {
                return false;
            }
            if (own->next.time != time) {
                return iw_fail_at(error, own->path, 0, "changed while it was being read");
            }
        }
        if (own->next.time == time && own->next.ipps != NULL) {
            self->ipps = iw_reserve(self->ipps, &self->ipp_capacity, count + own->next.count, sizeof(iw_ipp));
            memcpy(self->ipps + count, own->next.ipps, own->next.count * sizeof(iw_ipp));
            count += own->next.count;
            self->taken_count++;
            if (!advance(own, error)) {
                return false;
            }
        }
    }
    *epoch = (iw_ipp_epoch){time, self->ipps, iw_ipps_sort_unique(self->ipps, count)};
    return true;
}

double iw_table_archive_progress(const iw_table_archive *self)
{
    return (double)self->taken_count / (double)(self->epoch_count + 1);
}
