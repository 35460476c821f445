#include "formats/folder_watch.h"

#include <dirent.h>
#include <errno.h>
#include <fts.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "base/log.h"
#include "base/memory.h"
#include "formats/epoch_reader.h"

enum {
    OLDEST_S = 86400,
};

typedef struct {
    uint64_t state; /* a hash of the file's identity, size and time */
    bool is_read;
} sighting;

typedef struct {
    sighting *items;
    size_t count, capacity;
} sightings;

struct iw_folder_watch {
    iw_folder_watch_options options;
    char *folder;
    char station[IW_STATION_NAME_SIZE];
    time_t oldest;
    sightings last;
    uint64_t failure_count, stranger_count, future_count;
    iw_catalogue catalogue; /* the files being read, the station's first */
    size_t own_count, placed_count;
    iw_epoch_reader *reader;
    iw_time latest, limit;
};

static bool can_list(const char *folder, iw_error *error)
{
    DIR *listing = opendir(folder);
    if (listing == NULL) {
        return iw_fail_at(error, folder, 0, "%s", strerror(errno));
    }
    closedir(listing);
    return true;
}

iw_folder_watch *iw_folder_watch_new(const iw_folder_watch_options *options, iw_error *error)
{
    if (!can_list(options->folder, error)) {
        return NULL;
    }
    iw_folder_watch *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    self->folder = iw_duplicate_text(options->folder);
    snprintf(self->station, sizeof self->station, "%s", options->station != NULL ? options->station : "");
    self->oldest = time(NULL) - OLDEST_S;
    return self;
}

static void close_files(iw_folder_watch *self)
{
    iw_epoch_reader_destroy(self->reader);
    self->reader = NULL;
    self->own_count = self->placed_count = 0;
    self->catalogue.orbits = NULL;
    iw_catalogue_clear(&self->catalogue);
}

void iw_folder_watch_destroy(iw_folder_watch *self)
{
    if (self != NULL) {
        close_files(self);
        free(self->last.items);
        free(self->folder);
        free(self);
    }
}

static uint64_t state_of(const struct stat *status)
{
    const uint64_t parts[] = {status->st_dev, status->st_ino, (uint64_t)status->st_size,
                              (uint64_t)status->st_ctim.tv_sec, (uint64_t)status->st_ctim.tv_nsec};
    uint64_t hash = 0;
    for (size_t index = 0; index < IW_COUNT(parts); index++) {
        hash = (hash ^ hash >> 32 ^ parts[index]) * UINT64_C(0x9e3779b97f4a7c15);
    }
    return hash;
}

static int compare_sightings(const void *left, const void *right)
{
    uint64_t a = ((const sighting *)left)->state;
    uint64_t b = ((const sighting *)right)->state;
    return (a > b) - (a < b);
}

static void see_file(iw_folder_watch *self, const FTSENT *entry, sightings *now)
{
    sighting seen = {state_of(entry->fts_statp), false};
    const sighting *before = self->last.count > 0 ? bsearch(&seen, self->last.items, self->last.count,
                                                            sizeof seen, compare_sightings)
                                                  : NULL;
    seen.is_read = before != NULL;
    now->items = iw_reserve(now->items, &now->capacity, now->count + 1, sizeof seen);
    now->items[now->count++] = seen;
    if (before == NULL || before->is_read) {
        return;
    }
    if (self->options.on_file != NULL) {
        self->options.on_file();
    }
    iw_error error;
    if (!iw_catalogue_add_path(&self->catalogue, entry->fts_path, &error)) {
        iw_log(IW_LOG_WARNING, "%s; skipped", error.message);
    }
}

/* Hidden names are those of unfinished copies. */
static size_t walk(iw_folder_watch *self, sightings *now)
{
    size_t count = 0;
    FTS *tree = fts_open((char *[]){self->folder, NULL}, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    if (tree == NULL) {
        return 0;
    }
    for (FTSENT *entry = fts_read(tree); entry != NULL; entry = fts_read(tree), count++) {
        if (entry->fts_level > 0 && entry->fts_name[0] == '.') {
            fts_set(tree, entry, FTS_SKIP);
        } else if (entry->fts_info == FTS_F && entry->fts_statp->st_ctime >= self->oldest &&
                   entry->fts_statp->st_size > 0) {
            see_file(self, entry, now);
        }
    }
    fts_close(tree);
    return count;
}

static int compare_recordings(const void *left, const void *right, void *station)
{
    const iw_recording *a = left;
    const iw_recording *b = right;
    int order = (strcmp(a->station, station) != 0) - (strcmp(b->station, station) != 0);
    order = order != 0 ? order : (a->first_time > b->first_time) - (a->first_time < b->first_time);
    return order != 0 ? order : strcmp(a->name, b->name);
}

static void open_files(iw_folder_watch *self)
{
    iw_catalogue *files = &self->catalogue;
    if (files->count > 0) {
        qsort_r(files->recordings, files->count, sizeof(iw_recording), compare_recordings, self->station);
    }
    for (const iw_recording *one = files->recordings; one != NULL && one < files->recordings + files->count;
         one++) {
        if (strcmp(one->station, self->station) == 0) {
            self->own_count++;
        } else if (self->station[0] != '\0' && iw_log_tally(&self->stranger_count)) {
            iw_log(IW_LOG_NOTE, "%s: is of %s, not of %s; skipped", one->name, one->station, self->station);
        }
    }
    if (self->own_count > 0) {
        self->reader = iw_epoch_reader_join(files, files->recordings, self->own_count);
    } else {
        close_files(self);
    }
}

size_t iw_folder_watch_look(iw_folder_watch *self, iw_time limit)
{
    iw_error error;
    if (self->reader != NULL) {
        return 0;
    }
    if (!can_list(self->folder, &error)) {
        if (iw_log_tally(&self->failure_count)) {
            iw_log(IW_LOG_WARNING, "%s; still watching", error.message);
        }
        return 0;
    }
    self->catalogue = (iw_catalogue){.orbits = self->options.orbits, .date = self->options.date};
    self->limit = limit;
    sightings now = {0};
    size_t count = walk(self, &now);
    if (now.count > 0) {
        qsort(now.items, now.count, sizeof(sighting), compare_sightings);
    }
    free(self->last.items);
    self->last = now;
    open_files(self);
    return count;
}

static bool next_position(iw_folder_watch *self, iw_stream_record *record)
{
    while (self->placed_count < self->own_count) {
        const iw_recording *file = &self->catalogue.recordings[self->placed_count];
        if (self->placed_count > 0 && file->first_time > self->latest) {
            return false;
        }
        self->placed_count++;
        if (iw_is_on_the_ground(file->header.position_m)) {
            *record = (iw_stream_record){.kind = IW_STREAM_POSITION, .position_m = file->header.position_m};
            return true;
        }
    }
    return false;
}

bool iw_folder_watch_next(iw_folder_watch *self, iw_stream_record *record)
{
    while (self->reader != NULL) {
        if (next_position(self, record)) {
            return true;
        }
        const iw_epoch *epoch = NULL;
        iw_error error;
        iw_read_status status = iw_epoch_reader_next(self->reader, &epoch, &error);
        if (status == IW_READ_FAILED) {
            iw_log(IW_LOG_WARNING, "%s; skipped", error.message);
        } else if (status == IW_READ_END) {
            close_files(self);
        } else if (epoch->time > self->limit) {
            char text[IW_TIME_TEXT_SIZE];
            if (iw_log_tally(&self->future_count)) {
                iw_log(IW_LOG_WARNING, "%s: the epoch %s lies in this machine's future; skipped",
                       self->folder, iw_time_format(epoch->time, text));
            }
        } else if (epoch->time > self->latest) {
            self->latest = epoch->time;
            *record = (iw_stream_record){.kind = IW_STREAM_EPOCH, .epoch = epoch};
            return true;
        }
    }
    return false;
}
