#include "gradient/bound/wall_frame.h"

#include <assert.h>

/* What the target covers along one axis within its span. */
static iw_range swept_km(const iw_target *target, double speed_m_s, double error_m_s)
{
    iw_range end_km = iw_range_about(1e-3 * speed_m_s * target->span_s, 1e-3 * error_m_s * target->span_s);
    return (iw_range){iw_least(0.0, end_km.low) - target->radius_km,
                      iw_greatest(0.0, end_km.high) + target->radius_km};
}

iw_wall_frame iw_wall_frame_of(const iw_threat_model *threat, const iw_target *target, const iw_cell *cell)
{
    double half_rad = iw_range_half(cell->normal_rad);
    double lift_max = iw_range_extreme(cell->lift);
    assert(half_rad >= 0.0 && half_rad <= M_PI_2 && cell->speed_m_s.low <= cell->speed_m_s.high);
    iw_wall_frame self = {
        .threat = threat,
        .target = target,
        .cell = *cell,
        .normal = iw_planar_towards(iw_range_middle(cell->normal_rad)),
        .sin_half = sin(half_rad),
        .one_minus_cos_half = 1.0 - cos(half_rad),
        .lift = iw_range_middle(cell->lift),
        /* The second term is the parallax's departure from a straight line at the zenith, where it is most.
         */
        .lift_doubt = iw_range_half(cell->lift) + 0.5 * lift_max * lift_max,
        .curvature_per_km = 1.0 / threat->curvature_radius_min_km,
        .bin_m_s = iw_greatest(cell->speed_m_s.high - cell->speed_m_s.low, 1e-6) / IW_SPEED_BINS,
        .parallax_speed_m_s = lift_max * iw_planar_length(target->parallax_rate_m_s),
    };
    double lowest_km =
        IW_EARTH_RADIUS_KM + IW_SHELL_HEIGHT_KM * (1.0 + cell->lift.low) * (1.0 + cell->lift.low);
    self.lowest_ratio2 = IW_SHELL_RADIUS_KM * IW_SHELL_RADIUS_KM / (lowest_km * lowest_km);
    self.target_obliquity = iw_lifted_obliquity(&self, target->obliquity);
    self.bins_per_m_s = 1.0 / self.bin_m_s;
    iw_projection velocity = iw_project(&self, target->velocity_m_s, (iw_planar){0});
    double change_m_s = IW_TARGET_SPEED_ERROR_SHARE * iw_planar_length(target->velocity_m_s);
    double km_per_m_s = 1e-3 * target->span_s;
    self.target_travel_km =
        iw_range_about(km_per_m_s * velocity.ahead, km_per_m_s * (velocity.ahead_error + change_m_s));
    self.target_aside_km = swept_km(target, velocity.left, velocity.left_error + change_m_s);
    self.target_across_km =
        swept_km(target, iw_planar_dot(target->equator, target->velocity_m_s), change_m_s);
    return self;
}

iw_range iw_target_span_km(const iw_wall_frame *self, iw_range speed_m_s)
{
    const iw_target *target = self->target;
    double km_per_m_s = 1e-3 * target->span_s;
    return (iw_range){
        iw_least(0.0, self->target_travel_km.low - km_per_m_s * speed_m_s.high) - target->radius_km,
        iw_greatest(0.0, self->target_travel_km.high - km_per_m_s * speed_m_s.low) + target->radius_km};
}

/* A bubble that was first met `met_s` ago has grown steadily from before then. */
static double growth_ratio_max(double met_s, double age_s, double span_s)
{
    return iw_greatest(1.0, iw_least(met_s + span_s, IW_GROWTH_S) / iw_greatest(met_s - age_s, 1.0));
}

double iw_slope_ratio_max(const iw_wall_frame *self, double obliquity, iw_range equatorward_km, double age_s)
{
    const iw_target *target = self->target;
    double slant = iw_greatest(1.0, self->target_obliquity / iw_lifted_obliquity(self, obliquity));
    double growth = target->is_young ? growth_ratio_max(target->met_s, age_s, target->span_s) : 1.0;
    return slant * growth * iw_threat_slope_ratio_max(self->threat, age_s + target->span_s, equatorward_km);
}
