#include "gradient/sweep.h"

enum {
    LEAP_NODES = 8
};
static const double HOUR_S = 3600.0;
/* Of a wall's travel, for the flat projection and for speed that differs along the wall. */
static const double TRAVEL_ERROR_SHARE = 0.01;
/* Of the target's speed, for its change within the span. */
static const double TARGET_SPEED_ERROR_SHARE = 0.05;

/* What every node of one test shares. Positions are along the normal, in the wall's frame. */
typedef struct {
    const iw_threat_model *threat;
    const iw_motion *motion;
    iw_heading heading;
    double curvature_per_km;
    double target_km, target_half_km; /* where the target goes within its span */
} frame;

static iw_sweep_node node_at(const iw_sweep *self, iw_time time, iw_vector pierce_km)
{
    double age_s = iw_time_to_seconds(self->target.time - time);
    double share = TRAVEL_ERROR_SHARE + 0.5 * self->threat->speed_change_per_hour * fabs(age_s) / HOUR_S;
    return (iw_sweep_node){.offset_km = iw_planar_of(&self->target.axes, pierce_km),
                           .age_s = age_s,
                           .drift_km_per_m_s = share * fabs(age_s) / 1000.0};
}

static void add_history(iw_sweep *self, const iw_history *history)
{
    for (size_t i = history->count; i-- > 0;) {
        const iw_stretch *stretch = &history->stretches[i];
        iw_sweep_node *node = &self->nodes[self->node_count++];
        *node = node_at(self, stretch->end, stretch->end_km);
        node->velocity_m_s = iw_planar_of(&self->target.axes, stretch->velocity_m_s);
        node->interval_s = stretch->interval_s;
        node->older = stretch;
        if (i == 0 || stretch[-1].end != stretch->start) {
            node[1] = node_at(self, stretch->start, stretch->start_km);
            node[1].velocity_m_s = node->velocity_m_s;
            node[1].interval_s = node->interval_s;
            self->node_count++;
        }
    }
}

void iw_sweep_prepare(iw_sweep *self, const iw_threat_model *threat, const iw_target *target,
                      const iw_track *const *tracks, size_t track_count)
{
    self->threat = threat;
    self->target = *target;
    self->node_count = 0;
    for (size_t i = 0; i < track_count; i++) {
        add_history(self, &tracks[i]->history);
    }
}

void iw_sweep_allow_leaps(iw_sweep *self)
{
    for (size_t i = self->node_count; i-- > 0;) {
        self->nodes[i].unbroken = self->nodes[i].older != NULL ? self->nodes[i + 1].unbroken + 1 : 0;
    }
}

static frame frame_of(const iw_sweep *self, const iw_motion *motion)
{
    frame wall = {
        self->threat, motion, iw_heading_of(motion), 1.0 / self->threat->curvature_radius_min_km, 0, 0};
    iw_projection velocity = iw_project(&wall.heading, self->target.velocity_m_s);
    velocity.error +=
        motion->speed_half_m_s + TARGET_SPEED_ERROR_SHARE * (fabs(velocity.along) + velocity.across);
    velocity.along -= motion->speed_m_s;
    double low_km = iw_least(0.0, velocity.along - velocity.error) * self->target.span_s / 1000.0;
    double high_km = iw_greatest(0.0, velocity.along + velocity.error) * self->target.span_s / 1000.0;
    wall.target_km = 0.5 * (low_km + high_km);
    wall.target_half_km = 0.5 * (high_km - low_km) + self->target.radius_km;
    return wall;
}

iw_range iw_sweep_travel_km(const iw_sweep *self, const iw_motion *motion)
{
    frame wall = frame_of(self, motion);
    return (iw_range){wall.target_km - wall.target_half_km, wall.target_km + wall.target_half_km};
}

/* Where the piece of ionosphere that a station sampled lies now, from the target. */
static inline iw_projection position_km(const frame *wall, const iw_sweep_node *node)
{
    const iw_motion *motion = wall->motion;
    iw_projection position = iw_project_offset(&wall->heading, node->offset_km, wall->curvature_per_km);
    position.along += motion->speed_m_s * node->age_s * 1e-3 - wall->target_km;
    position.error += motion->speed_half_m_s * fabs(node->age_s) * 1e-3 + wall->target_half_km +
                      (motion->speed_m_s + motion->speed_half_m_s) * node->drift_km_per_m_s;
    return position;
}

/* The wall's speed past the pierce point during the stretch that ends at `node`. */
static iw_projection relative_speed_m_s(const frame *wall, const iw_sweep_node *node)
{
    const iw_motion *motion = wall->motion;
    iw_projection speed = iw_project(&wall->heading, node->velocity_m_s);
    double across_km = iw_greatest(iw_project(&wall->heading, node[0].offset_km).across,
                                   iw_project(&wall->heading, node[1].offset_km).across);
    double turn_rad = across_km * wall->curvature_per_km;
    double change = wall->threat->speed_change_per_hour * fabs(node[1].age_s) / HOUR_S;
    speed.error += (speed.across + 0.5 * turn_rad * fabs(speed.along)) * turn_rad +
                   node->older->velocity_spread_m_s + motion->speed_half_m_s +
                   (motion->speed_m_s + motion->speed_half_m_s) * (change + TRAVEL_ERROR_SHARE);
    speed.along = motion->speed_m_s - speed.along;
    return speed;
}

/* The steepest wall of which the station can have crossed `crossed_km` between two nodes (Caamano 2025, eq.
 * 4). Some sample lay wholly on that part, or held half of it. */
static double slope_between_mm_km(const iw_sweep *self, const frame *wall, const iw_sweep_node *newer,
                                  const iw_sweep_node *older, double crossed_km)
{
    double steepest_mm_km = 0.0;
    for (const iw_sweep_node *node = newer; node < older; node++) {
        const iw_stretch *stretch = node->older;
        iw_projection speed = relative_speed_m_s(wall, node);
        double slowest_m_s =
            iw_least(fabs(speed.along) - speed.error, 500.0 * crossed_km / stretch->interval_s);
        if (slowest_m_s <= 0.0) {
            return INFINITY;
        }
        double slant_growth = iw_greatest(1.0, self->target.obliquity / stretch->obliquity_min);
        /* A depletion's slant depth follows the obliquity, and that can cancel a part of the wall's rate. */
        double rate_mm_s =
            stretch->rate_max_mm_s + 1000.0 * self->threat->delay_max_m * stretch->obliquity_change_max_per_s;
        steepest_mm_km = iw_greatest(steepest_mm_km, 1000.0 * rate_mm_s / slowest_m_s * slant_growth);
    }
    return steepest_mm_km * iw_threat_slope_ratio_max(self->threat, fabs(older->age_s) + self->target.span_s);
}

/* A node counts as clear of the target only two samples away from it, so that one whole sample was on the
 * wall. */
static bool is_clear(const frame *wall, const iw_sweep_node *node, double clearance_km)
{
    if (clearance_km <= 0.0 || clearance_km >= wall->threat->width_min_km) {
        return clearance_km > 0.0;
    }
    double speed_m_s = wall->motion->speed_m_s - iw_project(&wall->heading, node->velocity_m_s).along;
    return clearance_km >= 2e-3 * fabs(speed_m_s) * node->interval_s;
}

/* From a node that is far from the target, the last of the leaps that stay far on the same side. A crossing
 * that a leap passes over is lost, which can only raise the bound. */
static const iw_sweep_node *leap(const frame *wall, const iw_sweep_node *node, double *clear_km)
{
    for (size_t length = LEAP_NODES; length > 1 && node->unbroken > 1;) {
        const iw_sweep_node *next = node + (length < node->unbroken ? length : node->unbroken);
        iw_projection position = position_km(wall, next);
        double clearance_km = copysign(1.0, *clear_km) * position.along - position.error;
        if (clearance_km >= wall->threat->width_min_km) {
            node = next;
            *clear_km = copysign(clearance_km, *clear_km);
        } else {
            length /= 2;
        }
    }
    return node;
}

double iw_sweep_bound_mm_km(const iw_sweep *self, const iw_motion *motion, double enough_mm_km)
{
    frame wall = frame_of(self, motion);
    double bound_mm_km = INFINITY;
    const iw_sweep_node *clear = NULL; /* the last node of this unbroken run that was clear of the target */
    double clear_km = 0.0;             /* by how much, with the sign of its side */
    for (const iw_sweep_node *node = self->nodes; node < self->nodes + self->node_count; node++) {
        iw_projection position = position_km(&wall, node);
        double clearance_km = fabs(position.along) - position.error;
        if (is_clear(&wall, node, clearance_km)) {
            if (clear != NULL && clear_km * position.along < 0.0) {
                double crossed_km =
                    iw_least(self->threat->width_min_km, iw_least(fabs(clear_km), clearance_km));
                bound_mm_km =
                    iw_least(bound_mm_km, slope_between_mm_km(self, &wall, clear, node, crossed_km));
                if (bound_mm_km <= enough_mm_km) {
                    break;
                }
            }
            bool is_leaving = clear == NULL || clearance_km >= fabs(clear_km);
            clear_km = copysign(clearance_km, position.along);
            clear = node = is_leaving && clearance_km >= self->threat->width_min_km
                               ? leap(&wall, node, &clear_km)
                               : node;
        }
        if (node->older == NULL) {
            clear = NULL;
        }
    }
    return bound_mm_km;
}
