#include "sim/disturbance.h"

#include "base/memory.h"
#include "sim/background.h"

/* Ripples fade out over this distance, so that they leave the walls straight. */
#define RIPPLE_TAPER_KM 8.0
/* Scintillation is at its full where this much vertical delay is missing. */
#define SCINTILLATING_DEPTH_M 3.0
/* A floor shows in the levels only beside stations that are not on one. */
#define FLOOR_SHARE 0.02

void iw_disturbance_place(iw_disturbance *self, iw_vector origin, double direction_deg, iw_time time)
{
    self->time = time;
    self->origin = origin;
    double lean_deg = atan(iw_swing_slope_at(&self->bend_km, 0.0)) / IW_RAD_PER_DEG;
    self->normal = iw_heading_at(origin, direction_deg + lean_deg);
    self->along = iw_cross(self->normal, origin);
    self->lead_km = -iw_swing_at(&self->bend_km, 0.0) - iw_swing_at(&self->surge_km, 0.0);
}

double iw_disturbance_extent_km(const iw_disturbance *self)
{
    if (self->kind == IW_DISTURBANCE_RECORDED) {
        return ((double)self->shape->count - 1.0) * IW_SHAPE_STEP_KM;
    }
    return self->kind == IW_DISTURBANCE_BUBBLE ? self->length_km : self->width_km;
}

/* A plane wall is a circle about the pole `normal`, so that its speed and width are the same all along it. */
bool iw_disturbance_locate(const iw_disturbance *self, const iw_plume_layer *layer, iw_time time,
                           iw_disturbance_spot *spot)
{
    double elapsed_s = iw_time_to_seconds(time - self->time);
    iw_vector pierce = layer->pierce;
    double sine = iw_dot(pierce, self->normal);
    double place_km = IW_SHELL_RADIUS_KM * (fabs(sine) < 1.0 ? asin(sine) : copysign(M_PI_2, sine));
    double margin_km = fabs(self->bend_km.amplitude) + fabs(self->surge_km.amplitude);
    spot->behind_km = self->lead_km + self->speed_m_s * iw_plume_drifted_s(&self->plume, elapsed_s) / 1000.0 -
                      place_km - layer->lag_km;
    if (spot->behind_km < -margin_km || (self->kind != IW_DISTURBANCE_WEDGE &&
                                         spot->behind_km > iw_disturbance_extent_km(self) + margin_km)) {
        return false;
    }
    spot->elapsed_s = elapsed_s;
    spot->along_km = IW_SHELL_RADIUS_KM * iw_dot(pierce, self->along) - self->slide_m_s * elapsed_s / 1000.0;
    spot->behind_km += iw_swing_at(&self->bend_km, spot->along_km) + iw_swing_at(&self->surge_km, elapsed_s);
    spot->gain = (1.0 + iw_swing_at(&self->spread, spot->along_km)) *
                 (1.0 + iw_swing_at(&self->growth, elapsed_s)) *
                 iw_plume_envelope(&self->plume, iw_plume_past_tip_km(&self->plume, pierce)) *
                 iw_plume_maturity(&self->plume, elapsed_s);
    return true;
}

static double clamp_share(double share)
{
    return share < 0.0 ? 0.0 : (share > 1.0 ? 1.0 : share);
}

static double bubble_share(const iw_disturbance *self, const iw_disturbance_spot *spot)
{
    double past_leading_km = spot->behind_km - self->width_km;
    double before_trailing_km = self->length_km - self->trailing_width_km - spot->behind_km;
    if (past_leading_km <= 0.0) {
        return clamp_share(spot->behind_km / self->width_km);
    }
    if (before_trailing_km <= 0.0) {
        return clamp_share((self->length_km - spot->behind_km) / self->trailing_width_km);
    }
    double fill = 0.0;
    for (int index = 0; index < IW_RIPPLE_COUNT; index++) {
        const iw_ripple *ripple = &self->ripples[index];
        fill += ripple->fill.amplitude +
                iw_swing_at(&ripple->fill, spot->behind_km + ripple->skew * spot->along_km);
    }
    return 1.0 - fill * clamp_share(fmin(past_leading_km, before_trailing_km) / RIPPLE_TAPER_KM);
}

double iw_disturbance_vertical_delay_m(const iw_disturbance *self, const iw_disturbance_spot *spot)
{
    if (self->kind == IW_DISTURBANCE_RECORDED) {
        return spot->gain * iw_shape_delay_m(self->shape, spot->behind_km);
    }
    double share = self->kind == IW_DISTURBANCE_BUBBLE ? bubble_share(self, spot)
                                                       : clamp_share(spot->behind_km / self->width_km);
    return spot->gain * self->step_m * share;
}

void iw_disturbances_add(iw_disturbances *self, const iw_disturbance *disturbance)
{
    self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof *self->items);
    self->items[self->count++] = *disturbance;
}

void iw_disturbances_clear(iw_disturbances *self)
{
    free(self->items);
    *self = (iw_disturbances){0};
}

double iw_disturbances_deepest_m(const iw_disturbances *self)
{
    double deepest_m = 0.0;
    for (size_t index = 0; index < self->count; index++) {
        const iw_disturbance *item = &self->items[index];
        double depth_m = item->kind == IW_DISTURBANCE_RECORDED ? item->shape->depth_m : -item->step_m;
        deepest_m =
            fmax(deepest_m, depth_m * (1.0 + item->spread.amplitude) * (1.0 + item->growth.amplitude));
    }
    return deepest_m;
}

iw_disturbance_effect iw_disturbances_effect(const iw_disturbances *self, iw_vector station,
                                             const iw_sight *sight, iw_time time)
{
    iw_disturbance_effect effect = {0};
    for (size_t index = 0; index < self->count; index++) {
        const iw_disturbance *item = &self->items[index];
        int layer_count = iw_plume_layer_count(&item->plume);
        for (int layer_index = 0; layer_index < layer_count; layer_index++) {
            iw_plume_layer layer = iw_plume_layer_of(&item->plume, layer_index, station, sight);
            iw_disturbance_spot spot;
            if (!iw_disturbance_locate(item, &layer, time, &spot)) {
                continue;
            }
            double delay_m = iw_disturbance_vertical_delay_m(item, &spot);
            effect.slant_delay_m += layer.weight * delay_m;
            if (spot.behind_km < iw_disturbance_extent_km(item)) {
                effect.scintillation +=
                    item->scintillation * clamp_share(fabs(delay_m) / SCINTILLATING_DEPTH_M) / layer_count;
            }
        }
    }
    effect.scintillation = clamp_share(effect.scintillation);
    return effect;
}

double iw_disturbances_wall_depth_m(const iw_disturbances *self, iw_vector station, const iw_sight *sight,
                                    iw_time time)
{
    double depth_m =
        fabs(iw_disturbances_effect(self, station, sight, time).slant_delay_m) / sight->obliquity;
    double floor_m = self->count > 0 ? fabs(self->items[0].step_m) : 0.0;
    return fmin(depth_m, fabs(floor_m - depth_m) + FLOOR_SHARE * depth_m);
}
