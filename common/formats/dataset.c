#include "formats/dataset.h"

#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "formats/epoch_reader.h"

/* Farther apart than this, two files of one name are not of one station. */
#define SAME_PLACE_M 5e3

typedef struct {
    iw_dataset_station summary;
    const iw_recording *recordings;
    size_t recording_count;
} station;

struct iw_dataset {
    iw_catalogue catalogue;
    station *stations;
    size_t station_count;
};

static int compare_recordings(const void *left, const void *right)
{
    const iw_recording *a = left;
    const iw_recording *b = right;
    int order = strcmp(a->station, b->station);
    if (order == 0) {
        order = (a->first_time > b->first_time) - (a->first_time < b->first_time);
    }
    return order != 0 ? order : strcmp(a->name, b->name);
}

static bool place_station(station *self, const iw_places *known_positions, iw_error *error)
{
    const iw_recording *placed = NULL;
    for (const iw_recording *one = self->recordings; one < self->recordings + self->recording_count; one++) {
        if (!iw_is_on_the_ground(one->header.position_m)) {
            continue;
        }
        placed = placed != NULL ? placed : one;
        double apart_m = iw_length(iw_difference(one->header.position_m, placed->header.position_m));
        if (apart_m > SAME_PLACE_M) {
            return iw_fail(error, "%s and %s both belong to %s by name, but lie %.0f km apart; rename one",
                           placed->name, one->name, self->summary.name, apart_m / 1e3);
        }
    }
    const iw_place *known =
        known_positions != NULL ? iw_places_find(known_positions, self->summary.name) : NULL;
    if (placed != NULL) {
        self->summary.position = iw_geodetic_from_ecef(placed->header.position_m);
    } else if (known != NULL) {
        self->summary.position = known->position;
    }
    self->summary.has_position = placed != NULL || known != NULL;
    return true;
}

static void group_stations(iw_dataset *self, const char *only_station)
{
    iw_catalogue *catalogue = &self->catalogue;
    qsort(catalogue->recordings, catalogue->count, sizeof(iw_recording), compare_recordings);
    self->stations = iw_allocate(catalogue->count, sizeof(station));
    station *last = NULL;
    for (const iw_recording *one = catalogue->recordings; one < catalogue->recordings + catalogue->count;
         one++) {
        if (only_station != NULL && strcasecmp(one->station, only_station) != 0) {
            continue;
        }
        if (last == NULL || strcmp(last->summary.name, one->station) != 0) {
            last = &self->stations[self->station_count++];
            *last = (station){.summary = {.first_time = one->first_time, .first_path = one->name},
                              .recordings = one};
            memcpy(last->summary.name, one->station, sizeof one->station);
        }
        last->recording_count++;
    }
}

static void report_outvoted(iw_orbit_store *orbits)
{
    for (iw_sat sat = 0; sat < (iw_sat)IW_SAT_COUNT; sat++) {
        size_t count = iw_orbit_store_outvoted_count(orbits, sat);
        char name[IW_SAT_TEXT_SIZE];
        if (count > 0) {
            iw_log(IW_LOG_NOTE, "%s: skipped %zu of its ephemerides, which the others contradict",
                   iw_sat_format(sat, name), count);
        }
    }
}

static bool fill(iw_dataset *self, char *const *paths, size_t path_count, const iw_dataset_options *options,
                 iw_error *error)
{
    iw_catalogue *catalogue = &self->catalogue;
    for (size_t index = 0; index < path_count; index++) {
        if (!iw_catalogue_add_path(catalogue, paths[index], error)) {
            return false;
        }
    }
    const char *first = path_count > 0 ? paths[0] : "an empty list of paths";
    const char *others = path_count > 1 ? " or the other paths" : "";
    if (catalogue->count == 0) {
        return catalogue->refusal.message[0] != '\0'
                   ? iw_fail(error, "%s", catalogue->refusal.message)
                   : iw_fail(error, "no observation file in %s%s", first, others);
    }
    if (!options->quiet) {
        report_outvoted(catalogue->orbits);
    }
    group_stations(self, options->only_station);
    if (self->station_count > IW_PLACES_MAX) {
        return iw_fail(error, "the files hold %zu stations, over the limit of %d", self->station_count,
                       IW_PLACES_MAX);
    }
    for (size_t index = 0; index < self->station_count; index++) {
        if (!place_station(&self->stations[index], options->known_positions, error)) {
            return false;
        }
    }
    return self->station_count > 0 || iw_fail(error, "no usable observations of station %s in %s%s",
                                              options->only_station, first, others);
}

iw_dataset *iw_dataset_open(char *const *paths, size_t path_count, const iw_dataset_options *options,
                            iw_error *error)
{
    const iw_dataset_options defaults = {0};
    options = options != NULL ? options : &defaults;
    iw_dataset *self = iw_allocate(1, sizeof *self);
    self->catalogue.orbits = iw_orbit_store_new();
    self->catalogue.date = options->date;
    self->catalogue.interval = options->interval_s * IW_SECOND;
    self->catalogue.quiet = options->quiet;
    if (!fill(self, paths, path_count, options, error)) {
        iw_dataset_destroy(self);
        return NULL;
    }
    return self;
}

static bool parse_date(void *date, const char *text, iw_error *error)
{
    return (strlen(text) == strlen("YYYY-MM-DD") && iw_time_parse(text, date)) ||
           iw_fail(error, "'%s' is not a date like 2014-03-10", text);
}

iw_option iw_date_option(iw_time *date)
{
    return (iw_option){"date", "YYYY-MM-DD", "the day on which an RTCM 3 recording starts",
                       .parse = parse_date, .context = date};
}

iw_option iw_interval_option(long *interval_s)
{
    const double longest_s = 30.0; /* that gives a rate */
    return (iw_option){"interval",
                       "SECONDS",
                       "use only the epochs at multiples of this (default: all)",
                       .integer = interval_s,
                       .minimum = 1,
                       .maximum = longest_s};
}

void iw_dataset_destroy(iw_dataset *self)
{
    if (self != NULL) {
        iw_catalogue_clear(&self->catalogue);
        free(self->stations);
        free(self);
    }
}

size_t iw_dataset_station_count(const iw_dataset *self)
{
    return self->station_count;
}

const iw_dataset_station *iw_dataset_station_at(const iw_dataset *self, size_t index)
{
    return &self->stations[index].summary;
}

bool iw_dataset_has_orbits(const iw_dataset *self)
{
    return !iw_orbit_store_is_empty(self->catalogue.orbits);
}

iw_orbit_source iw_dataset_orbits(iw_dataset *self)
{
    return iw_orbit_store_source(self->catalogue.orbits);
}

iw_epoch_reader *iw_epoch_reader_new(iw_dataset *dataset, size_t station_index)
{
    const station *chosen = &dataset->stations[station_index];
    return iw_epoch_reader_join(&dataset->catalogue, chosen->recordings, chosen->recording_count);
}
