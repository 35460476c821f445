#include "sbas/service_area.h"

#include "base/memory.h"
#include "base/number.h"
#include "formats/table.h"

static const double USERS_MAX = 250000, PADDING_DEG = 1.0;

bool iw_service_area_parse_box(void *area, const char *text, iw_error *error)
{
    iw_service_area *self = area;
    double edges[4];
    if (!iw_numbers_parse(text, edges, 4) || edges[0] < -90 || edges[0] >= edges[2] || edges[2] > 90 ||
        fabs(edges[1]) > 360 || fabs(edges[3]) > 360 || edges[1] == edges[3]) {
        return iw_fail(error, "takes SOUTH,WEST,NORTH,EAST in degrees, with SOUTH below NORTH, not '%s'",
                       text);
    }
    double width_deg = fmod(edges[3] - edges[1] + 720.0, 360.0);
    self->has_box = true;
    self->south_deg = edges[0];
    self->north_deg = edges[2];
    self->west_deg = remainder(edges[1], 360.0);
    self->east_deg = self->west_deg + (width_deg > 0.0 ? width_deg : 360.0);
    return true;
}

double iw_service_area_lon_deg(const iw_service_area *self, double lon_deg)
{
    double middle_deg = (self->west_deg + self->east_deg) / 2.0;
    return middle_deg + remainder(lon_deg - middle_deg, 360.0);
}

static void enclose(iw_service_area *self, iw_geodetic place, double padding_deg)
{
    if (!self->has_box) {
        self->has_box = true;
        self->south_deg = self->north_deg = place.lat_deg;
        self->west_deg = self->east_deg = remainder(place.lon_deg, 360.0);
    }
    double lon_deg = iw_service_area_lon_deg(self, place.lon_deg);
    self->south_deg = fmax(fmin(self->south_deg, floor(place.lat_deg - padding_deg)), -90.0);
    self->north_deg = fmin(fmax(self->north_deg, ceil(place.lat_deg + padding_deg)), 90.0);
    self->west_deg = fmin(self->west_deg, floor(lon_deg - padding_deg));
    self->east_deg = fmax(self->east_deg, ceil(lon_deg + padding_deg));
}

static bool load_outline(iw_service_area *self, iw_error *error)
{
    static const iw_table_column COLUMNS[] = {{"lat_deg", true}, {"lon_deg", true}, {0}};
    iw_table *table = iw_table_open(self->outline_path, COLUMNS, error);
    iw_read_status status = table != NULL ? IW_READ_OK : IW_READ_FAILED;
    while (status == IW_READ_OK && (status = iw_table_next(table, error)) == IW_READ_OK) {
        iw_geodetic corner = {0};
        bool read = iw_table_number(table, 0, -90, 90, &corner.lat_deg, error) &&
                    iw_table_number(table, 1, -360, 360, &corner.lon_deg, error);
        status = read ? IW_READ_OK : IW_READ_FAILED;
        self->outline =
            iw_reserve(self->outline, &self->corner_capacity, self->corner_count + 1, sizeof corner);
        self->outline[self->corner_count++] = corner;
    }
    iw_table_close(table);
    return status == IW_READ_END &&
           (self->corner_count >= 3 ||
            iw_fail_at(error, self->outline_path, 0, "an outline needs three corners or more"));
}

/* A ray to the east crosses the outline an odd number of times. */
static bool is_inside(const iw_service_area *self, iw_geodetic place)
{
    bool inside = self->corner_count == 0;
    for (size_t i = 0; i < self->corner_count; i++) {
        iw_geodetic a = self->outline[i];
        iw_geodetic b = self->outline[(i + 1) % self->corner_count];
        if ((a.lat_deg > place.lat_deg) != (b.lat_deg > place.lat_deg)) {
            inside ^= place.lon_deg < a.lon_deg + (place.lat_deg - a.lat_deg) / (b.lat_deg - a.lat_deg) *
                                                      (b.lon_deg - a.lon_deg);
        }
    }
    return inside;
}

static bool place_users(iw_service_area *self, iw_error *error)
{
    double size_deg = fmax(self->north_deg - self->south_deg, self->east_deg - self->west_deg);
    self->step_deg = self->step_deg > 0.0 ? self->step_deg
                     : size_deg > 60.0    ? 2.0
                     : size_deg > 30.0    ? 1.0
                                          : 0.5;
    double rows = floor((self->north_deg - self->south_deg) / self->step_deg + 1e-9) + 1.0;
    double columns = floor((self->east_deg - self->west_deg) / self->step_deg + 1e-9) + 1.0;
    if (rows * columns > USERS_MAX) {
        return iw_fail(error, "the area has %.0f places, and the limit is %.0f; raise --step", rows * columns,
                       USERS_MAX);
    }
    self->north_deg = self->south_deg + (rows - 1.0) * self->step_deg;
    self->east_deg = self->west_deg + (columns - 1.0) * self->step_deg;
    for (int row = 0; row < (int)rows; row++) {
        for (int column = 0; column < (int)columns; column++) {
            iw_geodetic place = {self->south_deg + row * self->step_deg,
                                 self->west_deg + column * self->step_deg, 0.0};
            if (is_inside(self, place)) {
                self->users = iw_reserve(self->users, &self->capacity, self->count + 1, sizeof *self->users);
                self->users[self->count++] = (iw_area_user){.position = place};
            }
        }
    }
    return self->count > 0 || iw_fail_at(error, self->outline_path, 0,
                                         "no place of the area lies inside this outline; lower --step");
}

bool iw_service_area_lay_out(iw_service_area *self, const iw_places *stations, iw_error *error)
{
    if (self->outline_path != NULL && !load_outline(self, error)) {
        return false;
    }
    size_t count = self->has_box ? 0 : self->corner_count > 0 ? self->corner_count : stations->count;
    for (size_t i = 0; i < count; i++) {
        enclose(self, self->corner_count > 0 ? self->outline[i] : stations->items[i].position,
                self->corner_count > 0 ? 0.0 : PADDING_DEG);
    }
    for (size_t i = 0; i < self->corner_count; i++) {
        self->outline[i].lon_deg = iw_service_area_lon_deg(self, self->outline[i].lon_deg);
    }
    return place_users(self, error);
}

void iw_service_area_clear(iw_service_area *self)
{
    free(self->outline);
    free(self->users);
}
