#include "sbas/ipp_file.h"

#include <ctype.h>
#include <string.h>

#include "base/log.h"
#include "base/memory.h"
#include "formats/table.h"

enum {
    TIME,
    STATION,
    SAT,
    LAT,
    LON,
    DELAY,
    SIGMA,
    ELEVATION,
    RECEIVER_SIGMA,
    SATELLITE_SIGMA,
    NETWORK_SIGMA,
    STATION_LAT,
    STATION_LON,
};

static const iw_table_column COLUMNS[] = {
    {"time_gps", true},
    {"station", true},
    {"sat", true},
    {"ipp_lat_deg", true},
    {"ipp_lon_deg", true},
    {"vertical_delay_m", true},
    {"sigma_m", true},
    {"elevation_deg", false},
    {"receiver_sigma_m", false},
    {"satellite_sigma_m", false},
    {"network_sigma_m", false},
    {"station_lat_deg", false},
    {"station_lon_deg", false},
    {0},
};

enum {
    EPOCH_ROWS_MAX = 200000
};

/* Far beyond any ionosphere, yet below the usual stand-ins for a missing value, such as -999 and 9999. */
static const double DELAY_MAX_M = 990.0;
static const double SIGMA_MAX_M = 1e6;
static const double ROUNDING_M = 0.002;
static const double BELOW_HORIZON = -0.05;

struct iw_ipp_reader {
    iw_table *table;
    iw_read_status status; /* IW_READ_OK while a row waits below */
    iw_time waiting_time, row_time;
    iw_ipp_damage_handler damage;
    iw_ipp waiting;
    iw_ipp *ipps;
    size_t capacity;
    bool warned_of_repeats;
};

static bool read_name(const iw_table *table, size_t column, char name[IW_IPP_NAME_SIZE], iw_error *error)
{
    const char *text = iw_table_text(table, column);
    if (strlen(text) >= IW_IPP_NAME_SIZE) {
        return iw_table_fail(table, error, "%s '%.64s' is longer than %d characters", COLUMNS[column].name,
                             text, IW_IPP_NAME_SIZE - 1);
    }
    for (size_t i = 0; text[i] != '\0'; i++) {
        name[i] = (char)toupper((unsigned char)text[i]);
    }
    return true;
}

static bool read_sigmas(const iw_table *table, iw_ipp *ipp, iw_error *error)
{
    return iw_table_number(table, SIGMA, 0, SIGMA_MAX_M, &ipp->sigma_m, error) &&
           iw_table_number(table, RECEIVER_SIGMA, 0, SIGMA_MAX_M, &ipp->receiver_sigma_m, error) &&
           iw_table_number(table, SATELLITE_SIGMA, 0, SIGMA_MAX_M, &ipp->satellite_sigma_m, error) &&
           iw_table_number(table, NETWORK_SIGMA, 0, SIGMA_MAX_M, &ipp->network_sigma_m, error) &&
           (sqrt(iw_ipp_bias_variance_m2(ipp)) <= ipp->sigma_m + ROUNDING_M ||
            iw_table_fail(table, error, "sigma_m is less than its receiver, satellite and network parts"));
}

static bool read_origin(const iw_table *table, iw_ipp *ipp, iw_error *error)
{
    double lat_deg = NAN;
    double lon_deg = NAN;
    if (!iw_table_number(table, STATION_LAT, -90, 90, &lat_deg, error) ||
        !iw_table_number(table, STATION_LON, -360, 360, &lon_deg, error)) {
        return false;
    }
    if (isnan(lat_deg) || isnan(lon_deg)) {
        return true;
    }
    ipp->origin = iw_point_at(lat_deg, remainder(lon_deg, 360.0));
    double sin_elevation = fmin(1.0, iw_dot(iw_ipp_ray(ipp), ipp->origin));
    ipp->elevation_deg =
        isnan(ipp->elevation_deg) ? asin(sin_elevation) / IW_RAD_PER_DEG : ipp->elevation_deg;
    return sin_elevation > BELOW_HORIZON ||
           iw_table_fail(table, error,
                         "the pierce point is below the horizon of station_lat_deg, station_lon_deg");
}

static bool read_time(iw_ipp_reader *self, iw_error *error)
{
    iw_time time = 0;
    char text[IW_TIME_TEXT_SIZE];
    if (!iw_table_time(self->table, TIME, &time, error)) {
        return false;
    }
    self->row_time = time;
    if (time < self->waiting_time) {
        return iw_table_fail(self->table, error, "time %s is out of order, after %s; sort the rows by time",
                             iw_table_text(self->table, TIME), iw_time_format(self->waiting_time, text));
    }
    self->waiting_time = time;
    return true;
}

static bool read_row(iw_ipp_reader *self, iw_error *error)
{
    const iw_table *table = self->table;
    iw_ipp *ipp = &self->waiting;
    double lat_deg = 0.0;
    double lon_deg = 0.0;
    *ipp = (iw_ipp){.elevation_deg = NAN};
    if (!read_time(self, error) || !read_name(table, STATION, ipp->station, error) ||
        !read_name(table, SAT, ipp->sat, error) || !iw_table_number(table, LAT, -90, 90, &lat_deg, error) ||
        !iw_table_number(table, LON, -360, 360, &lon_deg, error) ||
        !iw_table_number(table, DELAY, -DELAY_MAX_M, DELAY_MAX_M, &ipp->vertical_delay_m, error) ||
        !iw_table_number(table, ELEVATION, -90, 90, &ipp->elevation_deg, error) ||
        !read_sigmas(table, ipp, error)) {
        return false;
    }
    ipp->pierce = iw_point_at(lat_deg, remainder(lon_deg, 360.0));
    return read_origin(table, ipp, error);
}

/* A file that cannot be read further fails again and again in the same words, where bad rows differ by line.
 */
static void advance(iw_ipp_reader *self, iw_error *error)
{
    for (iw_error before = {""};; before = *error) {
        self->status = iw_table_next(self->table, error);
        if (self->status == IW_READ_OK && !read_row(self, error)) {
            self->status = IW_READ_FAILED;
        }
        if (self->status != IW_READ_FAILED || self->damage.take == NULL) {
            return;
        }
        if (strcmp(before.message, error->message) == 0) {
            self->status = IW_READ_END;
            return;
        }
        self->damage.take(self->damage.context, self->row_time, error);
    }
}

iw_ipp_reader *iw_ipp_reader_new_tolerant(const char *path, iw_ipp_damage_handler damage, iw_error *error)
{
    iw_ipp_reader *self = iw_allocate(1, sizeof *self);
    self->damage = damage;
    self->warned_of_repeats = damage.quiet;
    self->table = iw_table_open(path, COLUMNS, error);
    if (self->table != NULL) {
        advance(self, error);
    }
    if (self->status != IW_READ_OK) {
        iw_ipp_reader_destroy(self);
        return NULL;
    }
    return self;
}

iw_ipp_reader *iw_ipp_reader_new(const char *path, iw_error *error)
{
    return iw_ipp_reader_new_tolerant(path, (iw_ipp_damage_handler){0}, error);
}

void iw_ipp_reader_destroy(iw_ipp_reader *self)
{
    if (self != NULL) {
        iw_table_close(self->table);
        free(self->ipps);
        free(self);
    }
}

/* By station, then satellite, then whatever else differs. */
static int compare_bytes(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(iw_ipp));
}

size_t iw_ipps_sort_unique(iw_ipp *ipps, size_t count)
{
    if (count == 0) {
        return 0;
    }
    qsort(ipps, count, sizeof(iw_ipp), compare_bytes);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        if (compare_bytes(&ipps[i], &ipps[kept - 1]) != 0) {
            ipps[kept++] = ipps[i];
        }
    }
    return kept;
}

static size_t drop_repeats(iw_ipp_reader *self, size_t count)
{
    size_t kept = iw_ipps_sort_unique(self->ipps, count);
    if (kept < count && !self->warned_of_repeats) {
        iw_error note;
        iw_table_explain(self->table, &note, "the epoch that ends here repeats rows; each is used once");
        iw_log(IW_LOG_WARNING, "%s", note.message);
        self->warned_of_repeats = true;
    }
    return kept;
}

iw_read_status iw_ipp_reader_next(iw_ipp_reader *self, iw_ipp_epoch *epoch, iw_error *error)
{
    iw_time time = self->waiting_time;
    size_t count = 0;
    while (self->status == IW_READ_OK && self->waiting_time == time) {
        if (count == EPOCH_ROWS_MAX) {
            iw_table_explain(self->table, error, "more than %d rows have one time", EPOCH_ROWS_MAX);
            return IW_READ_FAILED;
        }
        self->ipps = iw_reserve(self->ipps, &self->capacity, count + 1, sizeof(iw_ipp));
        self->ipps[count++] = self->waiting;
        advance(self, error);
    }
    if (self->status == IW_READ_FAILED || count == 0) {
        return self->status;
    }
    *epoch = (iw_ipp_epoch){time, self->ipps, drop_repeats(self, count)};
    return IW_READ_OK;
}
