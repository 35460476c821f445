/* A folder that fills with files. The caller looks at it now and then; a file is read once two looks in a row
 * find it unchanged, and again whenever it has changed. */
#ifndef IW_FORMATS_FOLDER_WATCH_H
#define IW_FORMATS_FOLDER_WATCH_H

#include "base/error.h"
#include "formats/stream/stream.h"
#include "gnss/orbit_store.h"

typedef struct iw_folder_watch iw_folder_watch;

typedef struct {
    const char *folder;
    const char *station;    /* whose observations to read; NULL to read only orbits */
    iw_time date;           /* on which RTCM recordings start, or 0 */
    iw_orbit_store *orbits; /* takes those of the files; outlives the watch */
    void (*on_file)(void);  /* called before each, as a look may take long; may be NULL */
} iw_folder_watch_options;

/* Files that last changed over a day before this call are never read. */
iw_folder_watch *iw_folder_watch_new(const iw_folder_watch_options *options, iw_error *error);
void iw_folder_watch_destroy(iw_folder_watch *self);

/* Does nothing until the last look's records have all been taken. Returns how many files it saw.
 * An epoch dated after `limit` is passed over, since it would make all that follow look old. */
size_t iw_folder_watch_look(iw_folder_watch *self, iw_time limit);

/* Positions, and epochs in rising order, each once. False until another look finds more. */
bool iw_folder_watch_next(iw_folder_watch *self, iw_stream_record *record);

#endif
