#include "sim/draw.h"

#include <string.h>

#include "sim/background.h"

#define AIM_ELEVATION_MIN_DEG 7.0
#define SLOPE_MIN_MM_KM 50.0
#define PACE_TRIES 30
#define PACE_MISMATCH_M_S 4.0
#define TRAIN_MAX 4
#define TRAIN_GAP_MIN_KM 50.0
#define TRAIN_GAP_MAX_KM 600.0
#define RIDGE_MAX_KM 50.0
#define NARROW_LENGTH_MIN_KM 10.0
#define TRAIN_SPEED_SPREAD 0.015

typedef struct {
    const iw_draw_settings *settings;
    const iw_threat_model *threat;
    iw_random *random;
} drawing;

typedef struct {
    iw_sight sight;
    iw_vector pierce_velocity_m_s;
    double direction_deg, speed_m_s;
} aim;

static bool chance(const drawing *self, double probability)
{
    return iw_random_uniform(self->random, 0.0, 1.0) < probability;
}

static size_t pick_index(const drawing *self, size_t count)
{
    return (size_t)(iw_random_bits(self->random) % count);
}

/* Anywhere in the range, or in a corner: two times in three the hard one. */
static double pick(const drawing *self, double hard, double easy)
{
    if (chance(self, self->settings->corner_share)) {
        return hard + (easy - hard) * (chance(self, 2.0 / 3.0) ? 0.001 : 0.999);
    }
    return iw_random_uniform(self->random, hard, easy);
}

/* The zenith stands in where no satellite is up. */
static aim aim_at_satellite(const drawing *self)
{
    const iw_draw_settings *settings = self->settings;
    const iw_orbit_source *orbits = &settings->orbits;
    iw_observer observer = iw_observer_at(settings->target);
    aim chosen = {.sight = {.elevation_deg = 90.0, .obliquity = 1.0, .pierce = observer.axes.up}};
    size_t seen = 0;
    for (iw_sat sat = 0; sat < IW_SAT_COUNT && orbits->locate; sat++) {
        iw_vector now_m;
        iw_vector next_m;
        if ((settings->only_sat && sat != *settings->only_sat) ||
            orbits->locate(orbits->context, sat, settings->crossing_time, &now_m) != IW_ORBIT_OK) {
            continue;
        }
        iw_sight sight = iw_sight_to(&observer, now_m);
        if (sight.elevation_deg >= AIM_ELEVATION_MIN_DEG && pick_index(self, ++seen) == 0 &&
            orbits->locate(orbits->context, sat, settings->crossing_time + IW_SECOND, &next_m) ==
                IW_ORBIT_OK) {
            iw_vector moved = iw_difference(iw_sight_to(&observer, next_m).pierce, sight.pierce);
            chosen =
                (aim){.sight = sight, .pierce_velocity_m_s = iw_scaled(moved, 1000.0 * IW_SHELL_RADIUS_KM)};
        }
    }
    return chosen;
}

static aim draw_aim(const drawing *self)
{
    const iw_threat_model *threat = self->threat;
    int tries = chance(self, self->settings->corner_share) ? PACE_TRIES : 0;
    for (;; tries--) {
        aim found = aim_at_satellite(self);
        double side = chance(self, 0.5) ? 1.0 : -1.0;
        found.direction_deg = threat->direction_deg + side * pick(self, threat->direction_spread_deg, 0.0) +
                              (self->settings->features & IW_HARD_WESTWARD ? 180.0 : 0.0);
        if (tries == 0) {
            found.speed_m_s = pick(self, threat->speed_min_m_s, threat->speed_max_m_s);
            return found;
        }
        found.speed_m_s =
            iw_dot(found.pierce_velocity_m_s, iw_heading_at(found.sight.pierce, found.direction_deg)) +
            iw_random_uniform(self->random, -PACE_MISMATCH_M_S, PACE_MISMATCH_M_S);
        if (found.speed_m_s >= threat->speed_min_m_s && found.speed_m_s <= threat->speed_max_m_s) {
            return found;
        }
    }
}

static void draw_second_wall(const drawing *self, iw_disturbance *bubble)
{
    const iw_threat_model *threat = self->threat;
    double steep_km = bubble->width_km;
    double other_km = steep_km;
    if (self->settings->features & IW_HARD_UNEQUAL_WALLS) {
        double widest_km = fmin(4.0 * steep_km, fmin(threat->width_max_km, threat->length_max_km - steep_km));
        other_km = iw_random_uniform(self->random, steep_km, fmax(steep_km, widest_km));
    }
    bool steep_leads = chance(self, 0.5);
    double shortest_km = fmax(threat->length_min_km, steep_km + other_km);
    bubble->width_km = steep_leads ? steep_km : other_km;
    bubble->trailing_width_km = steep_leads ? other_km : steep_km;
    bubble->length_km = pick(self, shortest_km, fmax(shortest_km, threat->length_max_km));
}

/* Slope and depth are drawn as slant values at `sight`. `strength` scales the slope's range. */
static void draw_cross_section(const drawing *self, iw_disturbance *item, const iw_sight *sight,
                               double strength)
{
    const iw_threat_model *threat = self->threat;
    bool is_bubble = item->kind == IW_DISTURBANCE_BUBBLE;
    double steepest_mm_km = fmin(iw_threat_slope_max_mm_km(threat, sight->elevation_deg),
                                 1000.0 * threat->delay_max_m / threat->width_min_km);
    steepest_mm_km = self->settings->slope_max_mm_km > 0.0
                         ? fmin(steepest_mm_km, self->settings->slope_max_mm_km)
                         : steepest_mm_km;
    double gentlest_mm_km =
        self->settings->slope_min_mm_km > 0.0 ? self->settings->slope_min_mm_km : SLOPE_MIN_MM_KM;
    gentlest_mm_km = fmin(gentlest_mm_km, steepest_mm_km);
    double slope_mm_km =
        pick(self, gentlest_mm_km + strength * (steepest_mm_km - gentlest_mm_km), gentlest_mm_km);
    double widest_km = fmin(threat->width_max_km, 1000.0 * threat->delay_max_m / slope_mm_km);
    widest_km = is_bubble ? fmin(widest_km, threat->length_max_km / 2.0) : widest_km;
    item->width_km = pick(self, threat->width_min_km, fmax(threat->width_min_km, widest_km));
    bool is_narrow = is_bubble && (self->settings->features & IW_HARD_NARROW);
    item->width_km =
        is_narrow ? 0.5 * pick(self, NARROW_LENGTH_MIN_KM, 2.0 * threat->width_min_km) : item->width_km;
    item->step_m = -slope_mm_km * item->width_km / 1000.0 / sight->obliquity;
    item->scintillation = iw_random_uniform(self->random, 0.0, 1.0);
    if (is_narrow) {
        item->trailing_width_km = item->width_km;
        item->length_km = pick(self, 2.0 * item->width_km, threat->length_min_km);
    } else if (is_bubble) {
        draw_second_wall(self, item);
    } else {
        item->step_m *= chance(self, 0.5) ? 1.0 : -1.0;
        item->scintillation *= 0.3;
    }
}

static double steepest_wall_middle_km(const iw_disturbance *item)
{
    if (item->kind == IW_DISTURBANCE_RECORDED) {
        const iw_shape_cell *cells = item->shape->cells;
        size_t steepest = 0;
        for (size_t index = 0; index < item->shape->count; index++) {
            steepest = fabs(cells[index].mean_slope_mm_km) > fabs(cells[steepest].mean_slope_mm_km)
                           ? index
                           : steepest;
        }
        return (double)steepest * IW_SHAPE_STEP_KM;
    }
    bool trails = item->kind == IW_DISTURBANCE_BUBBLE && item->trailing_width_km < item->width_km;
    return trails ? item->length_km - item->trailing_width_km / 2.0 : item->width_km / 2.0;
}

static iw_disturbance draw_aimed(const drawing *self, const aim *target)
{
    const iw_threat_model *threat = self->threat;
    iw_disturbance item = {
        .kind = IW_DISTURBANCE_RECORDED, .shape = self->settings->shape, .speed_m_s = target->speed_m_s};
    if (item.shape) {
        item.scintillation = iw_random_uniform(self->random, 0.0, 1.0);
    } else {
        bool is_bubble = threat->has_bubbles && (!threat->has_wedges || chance(self, 0.5));
        item.kind = is_bubble ? IW_DISTURBANCE_BUBBLE : IW_DISTURBANCE_WEDGE;
        draw_cross_section(self, &item, &target->sight, 1.0);
        iw_disturbance_roughen(&item, self->settings, self->random);
    }
    iw_vector origin = target->sight.pierce;
    if (self->settings->features & IW_HARD_TALL) {
        iw_plume_draw_height(&item.plume, self->random);
        iw_vector station = iw_point_at(self->settings->target.lat_deg, self->settings->target.lon_deg);
        origin = iw_plume_layer_of(&(iw_plume){.height_km = item.plume.height_km}, 0, station, &target->sight)
                     .pierce;
    }
    iw_disturbance_place(&item, origin, target->direction_deg, self->settings->crossing_time);
    iw_disturbance_draw_plume(&item, self->settings, self->random);
    item.lead_km += steepest_wall_middle_km(&item);
    if (self->settings->only_sat) {
        item.lead_km +=
            iw_random_uniform(self->random, -0.48, 0.48) *
            fmin(item.width_km, item.kind == IW_DISTURBANCE_BUBBLE ? item.trailing_width_km : INFINITY);
    }
    return item;
}

/* A member shares the aimed one's bend and changes, so only their speeds can close the gap between them. */
static iw_disturbance draw_neighbour(const drawing *self, const iw_disturbance *aimed,
                                     const iw_disturbance *next_to, const aim *target, bool is_ahead)
{
    const iw_draw_settings *settings = self->settings;
    iw_disturbance item = *aimed;
    draw_cross_section(self, &item, &target->sight, is_ahead && chance(self, 0.6) ? 0.25 : 1.0);
    if (item.kind == IW_DISTURBANCE_WEDGE) {
        item.step_m = copysign(item.step_m, -next_to->step_m);
    }
    iw_draw_settings ripples_only = {.threat = self->threat,
                                     .features = settings->features & IW_HARD_RAGGED,
                                     .tolerance_scale = settings->tolerance_scale};
    item.speed_m_s *= 1.0 + iw_random_uniform(self->random, -TRAIN_SPEED_SPREAD, TRAIN_SPEED_SPREAD);
    iw_disturbance rippled = item;
    iw_disturbance_roughen(&rippled, &ripples_only, self->random);
    memcpy(item.ripples, rippled.ripples, sizeof item.ripples);

    double opening_km_s = (is_ahead ? 1.0 : -1.0) * (item.speed_m_s - next_to->speed_m_s) / 1000.0;
    double closed_km = fmax(0.0, fmax(opening_km_s * iw_time_to_seconds(item.time - settings->start),
                                      opening_km_s * iw_time_to_seconds(item.time - settings->end)));
    double gap_km = closed_km + exp(pick(self, log(TRAIN_GAP_MIN_KM), log(TRAIN_GAP_MAX_KM)));
    item.lead_km = is_ahead ? next_to->lead_km + gap_km + iw_disturbance_extent_km(&item)
                            : next_to->lead_km - gap_km - iw_disturbance_extent_km(next_to);
    return item;
}

/* The two floors are level with each other, so only the ridge between them shows. */
static iw_disturbance draw_twin(const drawing *self, const iw_disturbance *next_to, bool is_ahead)
{
    iw_disturbance item = *next_to;
    if (item.kind == IW_DISTURBANCE_BUBBLE) {
        double shortest_km = fmax(self->threat->length_min_km, item.width_km + item.trailing_width_km);
        item.length_km = pick(self, fmax(shortest_km, self->threat->length_max_km), shortest_km);
    } else {
        item.step_m = -item.step_m;
    }
    double gap_km = pick(self, 0.0, RIDGE_MAX_KM);
    item.lead_km +=
        is_ahead ? gap_km + iw_disturbance_extent_km(&item) : -gap_km - iw_disturbance_extent_km(next_to);
    return item;
}

size_t iw_disturbances_draw(iw_disturbances *self, const iw_draw_settings *settings, iw_random *random)
{
    const drawing draw = {settings, settings->threat, random};
    aim target = draw_aim(&draw);
    bool is_train = (settings->features & (IW_HARD_TRAINS | IW_HARD_CLOSE)) && !settings->shape;
    bool is_close = (settings->features & IW_HARD_CLOSE) &&
                    (!(settings->features & IW_HARD_TRAINS) || chance(&draw, 0.5));
    size_t count = is_train ? 2 + pick_index(&draw, TRAIN_MAX - 1) : 1;
    size_t aimed = pick_index(&draw, count);
    iw_disturbance train[TRAIN_MAX];
    train[aimed] = draw_aimed(&draw, &target);
    for (size_t index = aimed; index > 0; index--) {
        train[index - 1] = is_close ? draw_twin(&draw, &train[index], true)
                                    : draw_neighbour(&draw, &train[aimed], &train[index], &target, true);
    }
    for (size_t index = aimed + 1; index < count; index++) {
        train[index] = is_close ? draw_twin(&draw, &train[index - 1], false)
                                : draw_neighbour(&draw, &train[aimed], &train[index - 1], &target, false);
    }
    for (size_t index = 0; index < count; index++) {
        iw_disturbances_add(self, &train[index]);
    }
    return self->count - count + aimed;
}
