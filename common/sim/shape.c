#include "sim/shape.h"

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"

/* Gentler slopes are those of the background. */
#define WALL_SLOPE_MIN_MM_KM 20.0

double iw_shape_delay_m(const iw_shape *self, double behind_km)
{
    double place = behind_km / IW_SHAPE_STEP_KM;
    if (!(place >= 0.0 && place < (double)self->count - 1.0)) {
        return 0.0;
    }
    const iw_shape_cell *cell = &self->cells[(size_t)place];
    return cell[0].delay_m + (place - floor(place)) * (cell[1].delay_m - cell[0].delay_m);
}

static double mean_slope_mm_km(const iw_shape *self, double start_km, double width_km)
{
    return 1000.0 * (iw_shape_delay_m(self, start_km + width_km) - iw_shape_delay_m(self, start_km)) /
           width_km;
}

static bool is_sustained(const iw_shape *self, double start_km, double width_km, double slope_mm_km)
{
    for (int quarter = 0; quarter < 4; quarter++) {
        if (mean_slope_mm_km(self, start_km + quarter * width_km / 4.0, width_km / 4.0) / slope_mm_km < 0.5) {
            return false;
        }
    }
    return true;
}

static void mark_sustained_slope(iw_shape *self, size_t first, double width_km)
{
    double start_km = (double)first * IW_SHAPE_STEP_KM;
    double slope_mm_km = mean_slope_mm_km(self, start_km, width_km);
    if (fabs(slope_mm_km) < WALL_SLOPE_MIN_MM_KM || !is_sustained(self, start_km, width_km, slope_mm_km)) {
        return;
    }
    size_t end = first + (size_t)ceil(width_km / IW_SHAPE_STEP_KM);
    for (size_t index = first; index < end && index < self->count; index++) {
        if (fabs(slope_mm_km) > fabs(self->cells[index].wall_slope_mm_km)) {
            self->cells[index].wall_slope_mm_km = slope_mm_km;
        }
    }
}

static void number_walls(iw_shape *self)
{
    for (size_t start = 0; start < self->count;) {
        double slope_mm_km = self->cells[start].wall_slope_mm_km;
        size_t end = start + 1;
        while (end < self->count && self->cells[end].wall_slope_mm_km * slope_mm_km > 0.0) {
            end++;
        }
        if (slope_mm_km != 0.0) {
            self->wall_count++;
            for (size_t index = start; index < end; index++) {
                self->cells[index].wall = self->wall_count;
                self->cells[index].wall_start = start;
                self->cells[index].wall_end = end;
            }
        }
        start = end;
    }
}

iw_shape *iw_shape_new(const double *delays_m, size_t count, double width_min_km)
{
    iw_shape *self = iw_allocate(1, sizeof *self);
    self->cells = iw_allocate(count, sizeof *self->cells);
    self->count = count;
    for (size_t index = 0; index < count; index++) {
        self->cells[index].delay_m = delays_m[index];
        self->depth_m = fmax(self->depth_m, -delays_m[index]);
    }
    for (size_t index = 0; index < count; index++) {
        double middle_km = ((double)index + 0.5) * IW_SHAPE_STEP_KM;
        self->cells[index].mean_slope_mm_km =
            mean_slope_mm_km(self, middle_km - width_min_km / 2.0, width_min_km);
        mark_sustained_slope(self, index, width_min_km);
    }
    number_walls(self);
    return self;
}

void iw_shape_destroy(iw_shape *self)
{
    if (self) {
        free(self->cells);
        free(self);
    }
}
