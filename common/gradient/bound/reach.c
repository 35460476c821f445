#include "gradient/bound/reach.h"

#include "gradient/bound/assumptions.h"

static const double STRIP_KM = 80.0;
/* For withdrawal alone. */
static const double AT_WALL_KM = 70.0;
static const double GUESSED_SPEED_MIN_M_S = 70.0; /* of a wall past a pierce point */

static iw_fan fan_at(const iw_threat_model *threat, const iw_axes *axes, iw_time time)
{
    iw_planar drift = iw_planar_towards(threat->direction_deg * IW_RAD_PER_DEG);
    iw_vector along = iw_add_scaled(iw_scaled(axes->east, drift.east), drift.north, axes->north);
    double tilt_rad = (threat->direction_spread_deg + IW_DIRECTION_MARGIN_DEG) * IW_RAD_PER_DEG;
    return (iw_fan){iw_scaled(axes->up, IW_SHELL_RADIUS_KM),
                    along,
                    iw_cross(axes->up, along),
                    iw_threat_has_drift(threat) ? tan(tilt_rad) : INFINITY,
                    1e-3 * threat->speed_max_m_s,
                    time,
                    0.0};
}

static iw_fan fan_of_target(const iw_threat_model *threat, const iw_target *target)
{
    iw_fan self = fan_at(threat, &target->axes, target->time);
    self.slack_km = target->radius_km +
                    target->span_s * (self.speed_km_s + 1e-3 * iw_planar_length(target->velocity_m_s));
    return self;
}

static double doubt_km(const iw_fan *self, double across_km, double elapsed_s)
{
    return self->tangent * iw_greatest(fabs(across_km), 1.0) + self->speed_km_s * fabs(elapsed_s);
}

/* False for what is no wall, or too far away to matter. */
static bool locate(const iw_fan *self, const iw_sighting *sighting, iw_wall_fix *fix)
{
    iw_vector offset_km = iw_difference(sighting->pierce_km, self->centre_km);
    if (!iw_sighting_is_wall(sighting) ||
        iw_dot(offset_km, offset_km) > IW_WALL_LENGTH_MAX_KM * IW_WALL_LENGTH_MAX_KM) {
        return false;
    }
    double across_km = iw_dot(offset_km, self->across);
    double age_s = iw_time_to_seconds(self->time - sighting->time);
    *fix = (iw_wall_fix){(float)iw_dot(offset_km, self->along), (float)across_km, (float)age_s,
                         (float)doubt_km(self, across_km, age_s)};
    return true;
}

bool iw_sightings_are_kin(const iw_sighting *earlier, const iw_sighting *later, const iw_threat_model *threat)
{
    if (iw_time_to_seconds(later->time - earlier->time) > IW_KINSHIP_S) {
        return false;
    }
    iw_axes axes = iw_axes_at(iw_unit(later->pierce_km));
    iw_fan about = fan_at(threat, &axes, later->time);
    iw_wall_fix fix;
    return locate(&about, earlier, &fix) &&
           fabsf(fix.along_km) <= IW_KINSHIP_KM + doubt_km(&about, fix.across_km, 0.0);
}

/* A wall that has been met again, nearer or later, is where that says. */
static bool is_superseded(const iw_fan *self, const iw_wall_fix *fix, const iw_wall_fix *best)
{
    bool superseded = false;
    for (size_t strip = 0; !superseded && strip < IW_REACH_STRIPS; strip++) {
        superseded =
            best[strip].doubt_km < IW_SUPERSEDING_SHARE * fix->doubt_km &&
            fabsf(fix->along_km - best[strip].along_km) <=
                doubt_km(self, fix->across_km - best[strip].across_km, fix->age_s - best[strip].age_s);
    }
    return superseded;
}

static iw_reach_degree degree_of(const iw_fan *self, const iw_wall_fix *fix, const iw_threat_model *threat)
{
    double gap_km = (1.0 - IW_PARALLAX_SHARE) * fabsf(fix->along_km) - fix->doubt_km - self->slack_km;
    if (gap_km <= IW_NARROW_BUBBLE_KM) {
        return IW_REACH_WALL;
    }
    gap_km += IW_PARALLAX_SHARE * fabsf(fix->along_km);
    return gap_km <= fmax(threat->length_max_km, threat->width_max_km) ? IW_REACH_BUBBLE : IW_REACH_DISTANT;
}

/* What one sighting implies. No other supersedes a new wall while it may be growing. */
static iw_reach_degree implied_degree(const iw_fan *self, const iw_reach *reach, const iw_sighting *sighting,
                                      const iw_wall_fix *fix, const iw_threat_model *threat)
{
    iw_reach_degree degree = degree_of(self, fix, threat);
    if (degree <= reach->degree || !is_superseded(self, fix, reach->best)) {
        return degree;
    }
    return sighting->is_new && fix->age_s <= IW_GROWTH_S && degree >= IW_REACH_BUBBLE ? IW_REACH_BUBBLE
                                                                                      : IW_REACH_DISTANT;
}

static bool is_likely_on_target(const iw_fan *self, const iw_wall_fix *fix, const iw_wall_fix *best)
{
    return fabsf(fix->along_km) <= fix->doubt_km + AT_WALL_KM && !is_superseded(self, fix, best);
}

static size_t strip_of(const iw_wall_fix *fix)
{
    return (size_t)iw_least(iw_greatest(0.5 * IW_REACH_STRIPS + fix->along_km / STRIP_KM, 0.0),
                            IW_REACH_STRIPS - 1);
}

static void find_best_fixes(const iw_fan *about, const iw_network *network, iw_wall_fix *best)
{
    for (size_t strip = 0; strip < IW_REACH_STRIPS; strip++) {
        best[strip] = (iw_wall_fix){.doubt_km = INFINITY};
    }
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        const iw_sightings *sightings = &network->skies[sat].sightings;
        for (size_t i = 0; i < sightings->count; i++) {
            iw_wall_fix fix;
            if (locate(about, &sightings->items[i], &fix) && fix.doubt_km < best[strip_of(&fix)].doubt_km) {
                best[strip_of(&fix)] = fix;
            }
        }
    }
}

/* Between two walls every station may stand on a floor, where the levels would agree. */
static bool is_between_walls(const iw_fan *about, const iw_wall_fix *best, const iw_threat_model *threat)
{
    bool has_wall[2] = {false, false};
    for (const iw_wall_fix *fix = best; fix < best + IW_REACH_STRIPS; fix++) {
        has_wall[fix->along_km > 0.0F] |= fabsf(fix->along_km) > fix->doubt_km &&
                                          degree_of(about, fix, threat) >= IW_REACH_BUBBLE &&
                                          !is_superseded(about, fix, best);
    }
    return has_wall[0] && has_wall[1];
}

/* The wall is taken to drift at the model's middle speed, unless that would make it narrower than the model
 * allows. */
static void guess_slope(iw_reach *self, const iw_fan *about, const iw_sighting *sighting,
                        const iw_threat_model *threat)
{
    double depth_m = fabs(sighting->change_m) / sighting->obliquity;
    double drift_m_s = 0.5 * (threat->speed_min_m_s + threat->speed_max_m_s);
    double pierce_m_s = iw_threat_has_drift(threat) ? iw_dot(sighting->velocity_m_s, about->along) : 0.0;
    double relative_m_s = fabs(drift_m_s - pierce_m_s);
    double slope_mm_km =
        1000.0 * fmin(depth_m / threat->width_min_km, sighting->rate_max_mm_s / sighting->obliquity /
                                                          fmax(relative_m_s, GUESSED_SPEED_MIN_M_S));
    self->depth_m = fmax(self->depth_m, depth_m);
    self->guessed_slope_mm_km = fmax(self->guessed_slope_mm_km, slope_mm_km);
}

iw_reach iw_reach_of(const iw_network *network, const iw_threat_model *threat, const iw_target *target,
                     double memory_s)
{
    iw_fan about = fan_of_target(threat, target);
    iw_reach self = {.fan = about, .since = target->time - iw_time_from_seconds(memory_s)};
    find_best_fixes(&about, network, self.best);
    iw_time newest_birth = IW_NEVER;
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        const iw_sightings *sightings = &network->skies[sat].sightings;
        for (size_t i = 0; i < sightings->count; i++) {
            const iw_sighting *sighting = &sightings->items[i];
            iw_wall_fix fix;
            if (!locate(&about, sighting, &fix)) {
                continue;
            }
            iw_reach_degree degree = implied_degree(&about, &self, sighting, &fix, threat);
            if (degree > self.degree) {
                self.degree = degree;
                self.culprit_km = sighting->pierce_km;
            }
            if (degree_of(&about, &fix, threat) >= IW_REACH_BUBBLE) {
                newest_birth =
                    sighting->is_new && sighting->time > newest_birth ? sighting->time : newest_birth;
                guess_slope(&self, &about, sighting, threat);
                self.is_at_wall = self.is_at_wall || is_likely_on_target(&about, &fix, self.best);
            }
        }
    }
    self.degree = is_between_walls(&about, self.best, threat) ? IW_REACH_WALL : self.degree;
    if (self.degree >= IW_REACH_BUBBLE) {
        iw_time since = target->time - iw_time_from_seconds(fmin(memory_s, IW_WALL_MEMORY_S));
        self.is_young = newest_birth >= since;
        self.since = self.is_young ? newest_birth : since;
    }
    return self;
}

bool iw_reach_is_outdated(const iw_reach *self, const iw_sighting *sighting, const iw_threat_model *threat)
{
    const iw_fan *about = &self->fan;
    iw_wall_fix fix;
    return locate(about, sighting, &fix) &&
           (implied_degree(about, self, sighting, &fix, threat) > self->degree ||
            (sighting->is_new && degree_of(about, &fix, threat) >= IW_REACH_BUBBLE) ||
            (!self->is_at_wall && is_likely_on_target(about, &fix, self->best)));
}
