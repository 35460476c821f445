#include "sbas/user_grid.h"

#include <string.h>

#include "sbas/give.h"

static const double DELAY_TIMEOUT_S = 600.0;

enum {
    DEGRADATION_TYPE = 10,
    CORNERS = 4, /* south-west, south-east, north-west, north-east */
};

typedef struct {
    const iw_user_point *points[CORNERS];
    double x, y; /* the pierce point's place, from 0 to 1 east and north */
} cell;

static size_t row_of(double lat_deg)
{
    return (size_t)lround(lat_deg / 5.0 + 18.0);
}

static size_t column_of(double lon_deg)
{
    return (size_t)lround(lon_deg / 5.0 + 36.0 + IW_LATTICE_COLUMNS) % IW_LATTICE_COLUMNS;
}

static const iw_user_point *point_at(const iw_user_grid *self, double lat_deg, double lon_deg)
{
    return &self->points[row_of(lat_deg)][column_of(lon_deg)];
}

static bool is_on_lattice(double lat_deg, double lon_deg)
{
    return fmod(lat_deg, 5.0) == 0.0 && fmod(lon_deg, 5.0) == 0.0;
}

int iw_user_grid_givei(const iw_user_grid *self, iw_igp igp)
{
    return is_on_lattice(igp.lat_deg, igp.lon_deg) ? point_at(self, igp.lat_deg, igp.lon_deg)->givei
                                                   : IW_GIVEI_NOT_MONITORED;
}

void iw_user_grid_set(iw_user_grid *self, const iw_grid_update *update)
{
    memset(self, 0, sizeof *self);
    for (size_t i = 0; i < update->count; i++) {
        const iw_grid_point *point = &update->points[i];
        bool monitored = point->givei != IW_GIVEI_NOT_MONITORED;
        if (is_on_lattice(point->lat_deg, point->lon_deg)) {
            self->points[row_of(point->lat_deg)][column_of(point->lon_deg)] =
                (iw_user_point){update->time, 1, (uint16_t)(monitored ? iw_igd_steps(point->delay_m) : 0),
                                (uint8_t)point->givei};
        }
    }
}

static void hear_mask(iw_user_grid *self, const iw_mask_message *mask)
{
    iw_igp igps[IW_BAND_POINTS_MAX];
    size_t count = iw_band_points((int)mask->band, igps);
    for (size_t i = 0; i < count; i++) {
        iw_user_point *point = &self->points[row_of(igps[i].lat_deg)][column_of(igps[i].lon_deg)];
        point->bands = (uint16_t)((point->bands & ~(1U << mask->band)) | mask->in_mask[i] << mask->band);
    }
}

bool iw_user_grid_hear(iw_user_grid *self, iw_heard_masks *heard, const iw_ems_record *record)
{
    iw_mask_message mask;
    iw_delays_message delays;
    size_t count = 0;
    if (iw_mask_unpack(record->frame, &mask)) {
        heard->masks[mask.band][mask.iodi] = mask;
        hear_mask(self, &mask);
    } else if (iw_delays_unpack(record->frame, &delays)) {
        iw_igp igps[IW_BLOCK_POINTS];
        count = iw_block_points(&heard->masks[delays.band][delays.iodi], &delays, igps);
        for (size_t i = 0; i < count; i++) {
            iw_user_point *point = &self->points[row_of(igps[i].lat_deg)][column_of(igps[i].lon_deg)];
            *point = (iw_user_point){record->time - IW_SECOND, point->bands, (uint16_t)delays.igd_steps[i],
                                     (uint8_t)delays.givei[i]};
        }
    } else if (iw_sbas_frame_type(&record->frame) == DEGRADATION_TYPE) {
        self->step_m = 0.001 * iw_sbas_frame_get(&record->frame, 107, 10);
        self->step_interval_s = iw_sbas_frame_get(&record->frame, 117, 9);
        self->ramp_m_s = 5e-6 * iw_sbas_frame_get(&record->frame, 126, 10);
        self->adds_squares = iw_sbas_frame_get(&record->frame, 137, 1) != 0;
    }
    return count > 0;
}

static bool is_monitored(const iw_user_point *point, iw_time time)
{
    return point->bands != 0 && point->givei != IW_GIVEI_NOT_MONITORED &&
           iw_time_to_seconds(time - point->sent) <= DELAY_TIMEOUT_S;
}

static bool is_forbidden(const iw_user_point *point)
{
    return point->bands != 0 && point->igd_steps == IW_IGD_DO_NOT_USE;
}

/* Variances are interpolated with the same weights as delays. */
static void add_point(const iw_user_grid *self, const iw_user_point *point, iw_time time, double weight,
                      iw_correction *sum)
{
    double age_s = iw_time_to_seconds(time - point->sent);
    double ageing_m = self->step_m * floor(age_s / fmax(self->step_interval_s, 1.0)) + self->ramp_m_s * age_s;
    double variance_m2 = iw_give_variance_m2(point->givei);
    sum->delay_m += weight * point->igd_steps * IW_IGD_STEP_M;
    sum->variance_m2 += weight * (self->adds_squares ? variance_m2 + ageing_m * ageing_m
                                                     : pow(sqrt(variance_m2) + ageing_m, 2));
}

/* Of the square, or of the triangle without the corner `missing`. False outside the triangle. */
static bool find_weights(const cell *self, size_t missing, double weights[CORNERS])
{
    if (missing == CORNERS) {
        for (size_t i = 0; i < CORNERS; i++) {
            weights[i] = (i % 2 == 1 ? self->x : 1.0 - self->x) * (i >= 2 ? self->y : 1.0 - self->y);
        }
        return true;
    }
    size_t right_angle = CORNERS - 1 - missing;
    weights[missing] = 0.0;
    weights[right_angle ^ 1U] = right_angle % 2 == 0 ? self->x : 1.0 - self->x;
    weights[right_angle ^ 2U] = right_angle < 2 ? self->y : 1.0 - self->y;
    weights[right_angle] = 1.0 - weights[right_angle ^ 1U] - weights[right_angle ^ 2U];
    return weights[right_angle] >= 0.0;
}

static bool is_in_mask(const cell *self, size_t corners_wanted)
{
    size_t count = 0;
    size_t missing = CORNERS;
    for (size_t i = 0; i < CORNERS; i++) {
        count += self->points[i]->bands != 0;
        missing = self->points[i]->bands != 0 ? missing : i;
    }
    return count == corners_wanted && find_weights(self, missing, (double[CORNERS]){0});
}

static bool interpolate(const iw_user_grid *self, const cell *chosen, iw_time time, size_t corners_min,
                        iw_correction *sum)
{
    size_t count = 0;
    size_t missing = CORNERS;
    for (size_t i = 0; i < CORNERS; i++) {
        if (is_forbidden(chosen->points[i])) {
            return false;
        }
        count += is_monitored(chosen->points[i], time);
        missing = is_monitored(chosen->points[i], time) ? missing : i;
    }
    double weights[CORNERS];
    if (count < corners_min || !find_weights(chosen, missing, weights)) {
        return false;
    }
    for (size_t i = 0; i < CORNERS; i++) {
        if (i != missing) {
            add_point(self, chosen->points[i], time, weights[i], sum);
        }
    }
    return true;
}

static cell cell_from(const iw_user_grid *self, iw_geodetic pierce, double south_deg, double west_deg,
                      double height_deg, double width_deg)
{
    return (cell){{point_at(self, south_deg, west_deg), point_at(self, south_deg, west_deg + width_deg),
                   point_at(self, south_deg + height_deg, west_deg),
                   point_at(self, south_deg + height_deg, west_deg + width_deg)},
                  (pierce.lon_deg - west_deg) / width_deg,
                  (pierce.lat_deg - south_deg) / height_deg};
}

/* The mask alone chooses the cell: the smallest square, its triangle, then the same of 10 degrees. */
static bool correct_below_75(const iw_user_grid *self, iw_time time, iw_geodetic pierce, iw_correction *sum)
{
    double width_deg = fabs(pierce.lat_deg) <= 60.0 ? 5.0 : 10.0;
    double south_deg = 5.0 * floor(pierce.lat_deg / 5.0);
    double west_deg = width_deg * floor(pierce.lon_deg / width_deg);
    cell small = cell_from(self, pierce, south_deg, west_deg, 5.0, width_deg);
    if (is_in_mask(&small, CORNERS) || is_in_mask(&small, CORNERS - 1)) {
        return interpolate(self, &small, time, CORNERS - 1, sum);
    }
    west_deg = 5.0 * floor(pierce.lon_deg / 5.0);
    for (size_t corners = CORNERS; corners >= CORNERS - 1; corners--) {
        for (int shift = 0; shift < 4; shift++) {
            cell large = cell_from(self, pierce, south_deg - (shift >= 2 ? 5.0 : 0.0),
                                   west_deg - (shift % 2 == 1 ? 5.0 : 0.0), 10.0, 10.0);
            if (is_in_mask(&large, corners)) {
                return interpolate(self, &large, time, CORNERS - 1, sum);
            }
        }
    }
    return false;
}

/* The western of the two points at 85 degrees that lie either side of a longitude. */
static double west_at_85_deg(iw_geodetic pierce, double spacing_deg)
{
    double first_deg = pierce.lat_deg > 0.0 ? -180.0 : -140.0;
    return first_deg + spacing_deg * floor((pierce.lon_deg - first_deg) / spacing_deg);
}

/* Two points at 75 degrees, and two made up between those at 85, which lie 30 or else 90 degrees apart. */
static bool correct_below_85(const iw_user_grid *self, iw_time time, iw_geodetic pierce, iw_correction *sum)
{
    double high_deg = copysign(85.0, pierce.lat_deg);
    double spacing_deg = 30.0;
    double far_west_deg = west_at_85_deg(pierce, spacing_deg);
    if (point_at(self, high_deg, far_west_deg)->bands == 0 ||
        point_at(self, high_deg, far_west_deg + spacing_deg)->bands == 0) {
        spacing_deg = 90.0;
        far_west_deg = west_at_85_deg(pierce, spacing_deg);
    }
    double west_deg = 10.0 * floor(pierce.lon_deg / 10.0);
    double y = (fabs(pierce.lat_deg) - 75.0) / 10.0;
    for (int i = 0; i < CORNERS; i++) {
        double width_deg = i < 2 ? 10.0 : spacing_deg;
        double start_deg = i < 2 ? west_deg : far_west_deg;
        double x = (pierce.lon_deg - start_deg) / width_deg;
        const iw_user_point *point = point_at(self, i < 2 ? copysign(75.0, high_deg) : high_deg,
                                              start_deg + (i % 2 == 1 ? width_deg : 0.0));
        if (is_forbidden(point) || !is_monitored(point, time)) {
            return false;
        }
        add_point(self, point, time, (i % 2 == 1 ? x : 1.0 - x) * (i < 2 ? 1.0 - y : y), sum);
    }
    return true;
}

static bool correct_at_pole(const iw_user_grid *self, iw_time time, iw_geodetic pierce, iw_correction *sum)
{
    double lat_deg = copysign(85.0, pierce.lat_deg);
    double west_deg = west_at_85_deg(pierce, 90.0);
    double y = (fabs(pierce.lat_deg) - 85.0) / 10.0;
    cell cap = {{point_at(self, lat_deg, west_deg), point_at(self, lat_deg, west_deg + 90.0),
                 point_at(self, lat_deg, west_deg + 270.0), point_at(self, lat_deg, west_deg + 180.0)},
                (pierce.lon_deg - west_deg) / 90.0 * (1.0 - 2.0 * y) + y,
                y};
    return interpolate(self, &cap, time, CORNERS, sum);
}

bool iw_user_grid_correct(const iw_user_grid *self, iw_time time, iw_vector pierce, iw_correction *correction)
{
    iw_geodetic place = {iw_point_lat_deg(pierce), iw_point_lon_deg(pierce), 0.0};
    *correction = (iw_correction){0};
    double lat_deg = fabs(place.lat_deg);
    return (lat_deg < 75.0   ? correct_below_75
            : lat_deg < 85.0 ? correct_below_85
                             : correct_at_pole)(self, time, place, correction);
}
