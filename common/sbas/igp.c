#include "sbas/igp.h"

#include "base/log.h"
#include "base/memory.h"
#include "formats/table.h"

enum {
    NORTH_BAND = 9
};

/* Where a line of sight at 12 degrees of elevation meets the shell. Farther out, a fit only extrapolates. */
static const double VISIBLE_KM = 1150.0;
static const double IN_SIGHT_KM = 2100.0;

static double wrapped_lon_deg(double lon_deg)
{
    return lon_deg >= 180.0 ? lon_deg - 360.0 : lon_deg < -180.0 ? lon_deg + 360.0 : lon_deg;
}

static bool meridian_has(int lon_deg, int lat_deg)
{
    switch (abs(lat_deg)) {
    case 85:
        return (lon_deg + (lat_deg > 0 ? 180 : 140)) % 90 == 0;
    case 75:
    case 65:
        return lon_deg % 10 == 0;
    default:
        return abs(lat_deg) <= 55;
    }
}

static size_t meridian_band_points(int band, iw_igp *points)
{
    size_t count = 0;
    for (int lon_deg = 40 * band - 180; lon_deg < 40 * band - 140; lon_deg += 5) {
        for (int lat_deg = -85; lat_deg <= 85; lat_deg += 5) {
            if (meridian_has(lon_deg, lat_deg)) {
                points[count++] = (iw_igp){lat_deg, lon_deg, NAN};
            }
        }
    }
    return count;
}

static size_t polar_band_points(int sign, iw_igp *points)
{
    static const struct {
        int lat_deg, step_deg;
    } ROWS[] = {{60, 5}, {65, 10}, {70, 10}, {75, 10}, {85, 30}};
    size_t count = 0;
    for (size_t row = 0; row < IW_COUNT(ROWS); row++) {
        int lat_deg = sign * ROWS[row].lat_deg;
        for (int lon_deg = lat_deg == -85 ? -170 : -180; lon_deg < 180; lon_deg += ROWS[row].step_deg) {
            points[count++] = (iw_igp){lat_deg, lon_deg, NAN};
        }
    }
    return count;
}

size_t iw_band_points(int band, iw_igp points[IW_BAND_POINTS_MAX])
{
    return band < NORTH_BAND ? meridian_band_points(band, points)
                             : polar_band_points(band == NORTH_BAND ? 1 : -1, points);
}

size_t iw_igp_find(const iw_igp *igps, size_t count, double lat_deg, double lon_deg)
{
    lon_deg = wrapped_lon_deg(lon_deg);
    size_t index = 0;
    while (index < count && (igps[index].lat_deg != lat_deg || igps[index].lon_deg != lon_deg)) {
        index++;
    }
    return index;
}

static bool band_has(int band, double lat_deg, double lon_deg, size_t *index)
{
    iw_igp points[IW_BAND_POINTS_MAX];
    size_t count = iw_band_points(band, points);
    *index = iw_igp_find(points, count, lat_deg, lon_deg);
    return *index < count;
}

bool iw_band_locate(double lat_deg, double lon_deg, int *band, size_t *index)
{
    if (!(fabs(lon_deg) <= 360.0)) {
        return false;
    }
    *band = lat_deg > 0.0 ? NORTH_BAND : NORTH_BAND + 1;
    if (fabs(lat_deg) >= 60.0 && band_has(*band, lat_deg, lon_deg, index)) {
        return true;
    }
    *band = (int)((wrapped_lon_deg(lon_deg) + 180.0) / 40.0);
    return band_has(*band, lat_deg, lon_deg, index);
}

bool iw_igps_add(iw_igps *self, iw_igp igp)
{
    if (iw_igp_find(self->items, self->count, igp.lat_deg, igp.lon_deg) < self->count) {
        return false;
    }
    igp.lon_deg = wrapped_lon_deg(igp.lon_deg);
    self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof igp);
    self->items[self->count++] = igp;
    return true;
}

static void add_within(iw_igps *self, iw_geodetic place, double reach_km)
{
    iw_vector station = iw_point_at(place.lat_deg, place.lon_deg);
    for (int band = 0; band < IW_BAND_COUNT; band++) {
        iw_igp points[IW_BAND_POINTS_MAX];
        size_t count = iw_band_points(band, points);
        for (size_t i = 0; i < count; i++) {
            if (iw_shell_distance_km(station, iw_point_at(points[i].lat_deg, points[i].lon_deg)) <=
                reach_km) {
                iw_igps_add(self, points[i]);
            }
        }
    }
}

void iw_igps_add_visible(iw_igps *self, iw_geodetic place)
{
    add_within(self, place, VISIBLE_KM);
}

void iw_igps_add_in_sight(iw_igps *self, iw_geodetic place)
{
    add_within(self, place, IN_SIGHT_KM);
}

enum {
    LAT,
    LON,
    FLOOR
};

static bool add_row(iw_igps *self, iw_table *table, iw_error *error)
{
    iw_igp igp = {.give_floor_m = NAN};
    if (!iw_table_number(table, LAT, -90, 90, &igp.lat_deg, error) ||
        !iw_table_number(table, LON, -360, 360, &igp.lon_deg, error) ||
        !iw_table_number(table, FLOOR, 0, 45, &igp.give_floor_m, error)) {
        return false;
    }
    if (self->count == IW_IGPS_MAX) {
        return iw_table_fail(table, error, "a mask holds at most %d points", IW_IGPS_MAX);
    }
    if (!iw_igps_add(self, igp)) {
        iw_igp *first = &self->items[iw_igp_find(self->items, self->count, igp.lat_deg, igp.lon_deg)];
        first->give_floor_m = fmax(first->give_floor_m, igp.give_floor_m);
        iw_table_explain(table, error, "the point %g, %g is listed again; it is used once", igp.lat_deg,
                         igp.lon_deg);
        iw_log(IW_LOG_NOTE, "%s", error->message);
    }
    return true;
}

bool iw_igps_load(iw_igps *self, const char *path, iw_error *error)
{
    static const iw_table_column COLUMNS[] = {
        {"lat_deg", true}, {"lon_deg", true}, {"give_floor_m", false}, {0}};
    iw_table *table = iw_table_open(path, COLUMNS, error);
    iw_read_status status = table != NULL ? IW_READ_OK : IW_READ_FAILED;
    while (status == IW_READ_OK && (status = iw_table_next(table, error)) == IW_READ_OK) {
        status = add_row(self, table, error) ? IW_READ_OK : IW_READ_FAILED;
    }
    iw_table_close(table);
    return status == IW_READ_END;
}

void iw_igps_clear(iw_igps *self)
{
    free(self->items);
    *self = (iw_igps){0};
}
