/* Everything that a list of files and folders holds. */
#ifndef IW_FORMATS_CATALOGUE_H
#define IW_FORMATS_CATALOGUE_H

#include "formats/recording.h"
#include "gnss/orbit_store.h"

/* Set `orbits`, `quiet`, `date` and `interval`, and zero the rest. */
typedef struct {
    iw_orbit_store *orbits;
    bool quiet;
    iw_time date;
    iw_time interval; /* to which readers thin the epochs, or 0 */
    iw_recording *recordings;
    size_t count, capacity;
    size_t file_count; /* of any kind, those in archives too */
    iw_error refusal;  /* why the first unusable file of observations was skipped, or empty */
} iw_catalogue;

/* A file that is named must be of use, or of a known kind. In a folder or an archive the others are skipped.
 * It fails too beyond the limits on files and orbits. */
bool iw_catalogue_add_path(iw_catalogue *self, const char *path, iw_error *error);

/* Releases the recordings and the orbits. */
void iw_catalogue_clear(iw_catalogue *self);

#endif
