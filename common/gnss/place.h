/* Named places: stations, and the sites that the feed serves. */
#ifndef IW_GNSS_PLACE_H
#define IW_GNSS_PLACE_H

#include <stddef.h>

#include "base/error.h"
#include "gnss/geometry.h"

enum {
    IW_STATION_NAME_SIZE = 5,
    IW_PLACE_NAME_SIZE = 33,
    IW_PLACES_MAX = 10000,
};

typedef struct {
    char name[IW_PLACE_NAME_SIZE];
    iw_geodetic position;
} iw_place;

/* Starts zeroed; release with iw_places_clear. */
typedef struct {
    iw_place *items;
    size_t count, capacity;
} iw_places;

/* Four capitals or digits. */
bool iw_station_name_is_valid(const char *name);

/* Copies a station's name, in capitals, to the IW_STATION_NAME_SIZE letters at `name`. Also a `parse`. */
bool iw_station_name_parse(void *name, const char *text, iw_error *error);

/* Parses "LAT,LON,HEIGHT" in degrees and metres. Longitudes may run to 360. */
bool iw_geodetic_parse(const char *text, iw_geodetic *position, iw_error *error);

/* A name holds letters, digits, '-', '_' and '.', as it becomes part of a topic, and appears only once. */
bool iw_places_add(iw_places *self, const char *name, iw_geodetic position, iw_error *error);

/* Adds "NAME=LAT,LON,HEIGHT" to an iw_places. The signature is that of iw_option's `parse`. */
bool iw_places_add_text(void *places, const char *text, iw_error *error);

/* NULL where there is none. */
const iw_place *iw_places_find(const iw_places *self, const char *name);

/* The mean of one or more places, on the ellipsoid at their mean height. */
iw_geodetic iw_places_centre(const iw_places *self);

void iw_places_clear(iw_places *self);

#endif
