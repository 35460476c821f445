/* One file of observations, or one member of an archive, and a cursor over its epochs. */
#ifndef IW_FORMATS_RECORDING_H
#define IW_FORMATS_RECORDING_H

#include "formats/decoder.h"
#include "gnss/place.h"

typedef struct {
    char *path;
    size_t member_index;
    char *name; /* for messages */
    const iw_decoder *decoder;
    iw_time date; /* as in iw_decoding */
    char station[IW_STATION_NAME_SIZE];
    iw_recording_header header;
    iw_time first_time;
    iw_time interval; /* the least among the first epochs; INT64_MAX with only one */
} iw_recording;

typedef struct iw_cursor iw_cursor;

/* Fills in `station` and what follows it, from the header and the first epochs. Logs nothing.
 * A stream's ephemerides go to `orbits`, even if it fails. */
bool iw_recording_survey(iw_recording *self, iw_input *input, iw_orbit_store *orbits, iw_error *error);

/* Stands at the first epoch. The recording outlives it. */
iw_cursor *iw_cursor_open(const iw_recording *recording, iw_error *error);
void iw_cursor_destroy(iw_cursor *self);

/* NULL at the end. Times rise strictly. */
iw_epoch *iw_cursor_epoch(iw_cursor *self);
void iw_cursor_advance(iw_cursor *self);

/* Whether the present epoch follows the one before it with none missing. */
bool iw_cursor_is_unbroken(const iw_cursor *self);

double iw_cursor_progress(const iw_cursor *self);

#endif
