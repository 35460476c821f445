#include "gnss/place.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"

#define STATION_LETTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
#define PLACE_LETTERS STATION_LETTERS "abcdefghijklmnopqrstuvwxyz-_."

bool iw_station_name_is_valid(const char *name)
{
    return strspn(name, STATION_LETTERS) == IW_STATION_NAME_SIZE - 1 &&
           name[IW_STATION_NAME_SIZE - 1] == '\0';
}

bool iw_station_name_parse(void *name, const char *text, iw_error *error)
{
    char *letters = name;
    bool fits = strlen(text) == IW_STATION_NAME_SIZE - 1;
    for (size_t i = 0; fits && i < IW_STATION_NAME_SIZE; i++) {
        letters[i] = (char)toupper((unsigned char)text[i]);
    }
    return (fits && iw_station_name_is_valid(letters)) ||
           iw_fail(error, "a station's name is four letters or digits, not '%s'", text);
}

bool iw_geodetic_parse(const char *text, iw_geodetic *position, iw_error *error)
{
    double values[3];
    if (!iw_numbers_parse(text, values, IW_COUNT(values))) {
        return iw_fail(error, "'%s' is not LAT,LON,HEIGHT in degrees and metres, with decimal points", text);
    }
    if (fabs(values[0]) > 90.0 || values[1] < -180.0 || values[1] > 360.0 || fabs(values[2]) > 10e3) {
        return iw_fail(error,
                       "'%s' is out of range: latitude -90 to 90, longitude -180 to 360, height within 10 km",
                       text);
    }
    *position = (iw_geodetic){values[0], values[1] > 180.0 ? values[1] - 360.0 : values[1], values[2]};
    return true;
}

bool iw_places_add(iw_places *self, const char *name, iw_geodetic position, iw_error *error)
{
    size_t length = strlen(name);
    if (length == 0 || length >= IW_PLACE_NAME_SIZE || strspn(name, PLACE_LETTERS) != length) {
        return iw_fail(error, "the name '%s' must be 1 to %d letters, digits, '-', '_' or '.'", name,
                       IW_PLACE_NAME_SIZE - 1);
    }
    if (self->count == IW_PLACES_MAX) {
        return iw_fail(error, "'%s' is over the limit of %d places in one list", name, IW_PLACES_MAX);
    }
    if (iw_places_find(self, name) != NULL) {
        return iw_fail(error, "the name '%s' is given twice", name);
    }
    self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof *self->items);
    iw_place *place = &self->items[self->count++];
    snprintf(place->name, sizeof place->name, "%s", name);
    place->position = position;
    return true;
}

bool iw_places_add_text(void *places, const char *text, iw_error *error)
{
    size_t length = strcspn(text, "=");
    if (text[length] == '\0') {
        return iw_fail(error, "'%s' is not NAME=LAT,LON,HEIGHT", text);
    }
    char *name = iw_duplicate_text(text);
    name[length] = '\0';
    iw_geodetic position;
    bool added = iw_geodetic_parse(text + length + 1, &position, error) &&
                 iw_places_add(places, name, position, error);
    free(name);
    return added;
}

const iw_place *iw_places_find(const iw_places *self, const char *name)
{
    for (size_t i = 0; i < self->count; i++) {
        if (strcmp(self->items[i].name, name) == 0) {
            return &self->items[i];
        }
    }
    return NULL;
}

iw_geodetic iw_places_centre(const iw_places *self)
{
    iw_vector sum = {0};
    double height_m = 0.0;
    for (size_t i = 0; i < self->count; i++) {
        const iw_geodetic *position = &self->items[i].position;
        sum = iw_add_scaled(sum, 1.0, iw_point_at(position->lat_deg, position->lon_deg));
        height_m += position->height_m / (double)self->count;
    }
    return (iw_geodetic){iw_point_lat_deg(sum), iw_point_lon_deg(sum), height_m};
}

void iw_places_clear(iw_places *self)
{
    free(self->items);
    *self = (iw_places){0};
}
