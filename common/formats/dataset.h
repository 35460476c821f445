/* The PATH... of a command line: files and folders sorted by content into stations and orbits. */
#ifndef IW_FORMATS_DATASET_H
#define IW_FORMATS_DATASET_H

#include "base/options.h"
#include "gnss/observation.h"
#include "gnss/orbit_source.h"
#include "gnss/place.h"

typedef struct iw_dataset iw_dataset;
typedef struct iw_epoch_reader iw_epoch_reader;

typedef struct {
    const char *only_station;         /* NULL for all */
    const iw_places *known_positions; /* for stations whose files give none; may be NULL */
    bool quiet;                       /* no notes on skipped files, for a second look at the same paths */
    iw_time date;                     /* on which RTCM recordings start; 0 if not given */
    long interval_s;                  /* only the epochs at its multiples are read; 0 for all */
} iw_dataset_options;

/* The rows for --date and --interval. */
iw_option iw_date_option(iw_time *date);
iw_option iw_interval_option(long *interval_s);

typedef struct {
    char name[IW_STATION_NAME_SIZE];
    bool has_position;
    iw_geodetic position;
    iw_time first_time;
    const char *first_path; /* for messages */
} iw_dataset_station;

typedef enum {
    IW_READ_FAILED,
    IW_READ_END,
    IW_READ_OK,
} iw_read_status;

/* Reads the headers and the orbits. `options` may be NULL. Fails if no station has observations. */
iw_dataset *iw_dataset_open(char *const *paths, size_t path_count, const iw_dataset_options *options,
                            iw_error *error);
void iw_dataset_destroy(iw_dataset *self);

/* Stations are sorted by name. */
size_t iw_dataset_station_count(const iw_dataset *self);
const iw_dataset_station *iw_dataset_station_at(const iw_dataset *self, size_t index);

bool iw_dataset_has_orbits(const iw_dataset *self);

/* Valid for the dataset's life. */
iw_orbit_source iw_dataset_orbits(iw_dataset *self);

/* Streams one station's files, joined once and in time order. Destroy it before the dataset. */
iw_epoch_reader *iw_epoch_reader_new(iw_dataset *dataset, size_t station_index);
void iw_epoch_reader_destroy(iw_epoch_reader *self);

/* Damage is logged with file and line, and skipped. The epoch is valid until the next call. */
iw_read_status iw_epoch_reader_next(iw_epoch_reader *self, const iw_epoch **epoch, iw_error *error);

/* From 0 to 1. */
double iw_epoch_reader_progress(const iw_epoch_reader *self);

#endif
