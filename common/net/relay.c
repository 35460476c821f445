#include "net/relay.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/memory.h"
#include "engine/name_table.h"
#include "formats/catalogue.h"

struct iw_relay {
    uint64_t identity;
    iw_orbit_shelf shelf;
    iw_name_table witnesses; /* a shelf for each station that sends any */
    size_t witnesses_needed;
    char *path;
    iw_time path_changed;
    iw_catalogue files;
};

iw_relay *iw_relay_new(void)
{
    iw_relay *self = iw_allocate(1, sizeof *self);
    self->identity = iw_wire_new_identity();
    return self;
}

void iw_relay_destroy(iw_relay *self)
{
    if (self != NULL) {
        iw_name_table_clear(&self->witnesses);
        iw_catalogue_clear(&self->files);
        free(self->path);
        free(self);
    }
}

void iw_relay_configure(iw_relay *self, const char *path, size_t witnesses)
{
    free(self->path);
    self->path = path != NULL ? iw_duplicate_text(path) : NULL;
    self->path_changed = 0;
    self->witnesses_needed = witnesses;
}

static iw_time change_time(const struct stat *status)
{
    return status->st_ctim.tv_sec * IW_SECOND + status->st_ctim.tv_nsec;
}

/* Of the path, or of any file in it. */
static iw_time latest_change(const char *path, const struct stat *own)
{
    iw_time latest = change_time(own);
    DIR *folder = opendir(path);
    if (folder == NULL) {
        return latest;
    }
    for (const struct dirent *entry = readdir(folder); entry != NULL; entry = readdir(folder)) {
        struct stat status;
        if (entry->d_name[0] != '.' && fstatat(dirfd(folder), entry->d_name, &status, 0) == 0 &&
            change_time(&status) > latest) {
            latest = change_time(&status);
        }
    }
    closedir(folder);
    return latest;
}

static bool read_files(iw_relay *self, iw_time now, iw_error *error)
{
    struct stat status;
    if (stat(self->path, &status) != 0) {
        return iw_fail_at(error, self->path, 0, "cannot read: %s", strerror(errno));
    }
    iw_time changed = latest_change(self->path, &status);
    if (changed == self->path_changed) {
        return true;
    }
    iw_catalogue_clear(&self->files);
    self->files =
        (iw_catalogue){.orbits = iw_orbit_store_new(), .quiet = self->path_changed != 0, .date = now};
    self->path_changed = changed;
    return iw_catalogue_add_path(&self->files, self->path, error);
}

bool iw_relay_refresh(iw_relay *self, iw_time now, iw_error *error)
{
    if (self->path == NULL) {
        return true;
    }
    bool good = read_files(self, now, error);
    for (iw_sat sat = 0; self->files.orbits != NULL && sat < IW_SAT_COUNT; sat++) {
        const iw_ephemeris *nearest = iw_orbit_store_ephemeris(self->files.orbits, sat, now);
        if (nearest != NULL) {
            iw_orbit_shelf_put(&self->shelf, nearest, now);
        }
    }
    return good;
}

static bool is_confirmed(const iw_relay *self, const iw_ephemeris *ephemeris)
{
    size_t count = 0;
    for (size_t i = 0; i < self->witnesses.count && count < self->witnesses_needed; i++) {
        count += iw_orbit_shelf_holds(self->witnesses.entries[i].item, ephemeris);
    }
    return count >= self->witnesses_needed;
}

iw_orbit_news iw_relay_exchange(iw_relay *self, const char *station, const iw_orbit_news *news, iw_time now,
                                iw_arena *arena)
{

    for (size_t i = 0; i < news->count; i++) {
        iw_orbit_shelf_put(iw_name_table_get(&self->witnesses, station, sizeof(iw_orbit_shelf)),
                           &news->ephemerides[i], now);
        if (is_confirmed(self, &news->ephemerides[i])) {
            iw_orbit_shelf_put(&self->shelf, &news->ephemerides[i], now);
        }
    }
    /* News that was cut to what an earlier run of this estimator knew confirms nothing. */
    bool knows_us = news->known_shelf == self->identity;
    bool is_whole = knows_us || news->known_shelf == 0;
    iw_orbit_news answer = {
        .shelf = self->identity, .known_shelf = news->shelf, .known_revision = is_whole ? news->revision : 0};
    if (news->wanted) {
        iw_orbit_shelf_list(&self->shelf, knows_us ? news->known_revision : 0, arena, &answer);
    }
    return answer;
}
