#include "gradient/bound/sighting_test.h"

#include <string.h>

#include "base/memory.h"

/* The first class of age ends here, and each later one this many times later. */
static const double FIRST_CLASS_S = 60.0;
static const double CLASS_RATIO = 1.33;

/* No parallax brings a sighting within reach from beyond this and twice its drift. */
static const double FAR_KM = 400.0;

static size_t age_class(double age_s)
{
    size_t index = 0;
    for (double end_s = FIRST_CLASS_S; age_s > end_s && index + 1 < IW_AGE_CLASSES; index++) {
        end_s *= CLASS_RATIO;
    }
    return index;
}

double iw_sighted_slope_mm_km(const iw_sighted_slopes *self, int bin, double age_s)
{
    return self != NULL ? self->slopes_mm_km[age_class(age_s)][bin] : 0.0;
}

/* Another line of sight may have met the layer at another height, and so at another place. */
static double radius_km(const iw_spot *spot)
{
    return IW_SIGHTING_RADIUS_KM +
           iw_lift_of_height(IW_SIGHTING_HEIGHT_MAX_KM) * iw_planar_length(spot->parallax_km);
}

static bool locate_near(const iw_sighting *sighting, const iw_threat_model *threat, const iw_target *target,
                        iw_spot *spot)
{
    double elapsed_s = iw_time_to_seconds(target->time - sighting->time) + target->span_s;
    double approach_km = target->radius_km + 1e-3 * (threat->speed_max_m_s * elapsed_s +
                                                     iw_planar_length(target->velocity_m_s) * target->span_s);
    if (!iw_sighting_is_within_km(sighting, target, 2.0 * approach_km + FAR_KM)) {
        return false;
    }
    *spot = iw_target_spot(target, sighting->station, sighting->pierce_km, sighting->time);
    return iw_planar_length(spot->offset_km) <= approach_km + radius_km(spot);
}

bool iw_sighting_is_near(const iw_sighting *sighting, const iw_threat_model *threat, const iw_target *target)
{
    iw_spot spot;
    return locate_near(sighting, threat, target, &spot);
}

/* A line of sight that cuts through a tall wall sees it gentler than one that runs along it, so only the
 * target's own satellite tells how steep it is. */
void iw_sighting_test_add(iw_sighting_test *self, const iw_sightings *sightings, bool is_own,
                          const iw_threat_model *threat, const iw_target *target)
{
    for (size_t i = 0; i < sightings->count; i++) {
        const iw_sighting *one = &sightings->items[i];
        iw_spot spot;
        if (locate_near(one, threat, target, &spot)) {
            self->nearby = iw_reserve(self->nearby, &self->capacity, self->count + 1, sizeof *self->nearby);
            self->nearby[self->count++] = (iw_nearby_sighting){spot,
                                                               iw_planar_of(&target->axes, one->velocity_m_s),
                                                               is_own ? one->rate_max_mm_s : INFINITY,
                                                               one->obliquity,
                                                               radius_km(&spot),
                                                               one->pierce_km,
                                                               iw_sighting_is_sure(one)};
        }
    }
}

/* The speeds that bring the place of a sighting onto the target's wall, now or within the span. */
static iw_speeds speeds_fitting(const iw_wall_frame *frame, const iw_nearby_sighting *sighting,
                                double *aside_km)
{
    double now_s = iw_greatest(sighting->spot.age_s, 1e-3);
    double later_s = now_s + frame->target->span_s;
    iw_projection place = iw_project_spot(frame, &sighting->spot);
    *aside_km = iw_projection_aside(&place);
    if (fabs(place.left) - place.left_error >
        sighting->radius_km + 1e-3 * frame->threat->speed_max_m_s * later_s) {
        return 0;
    }
    iw_range now_km =
        iw_range_about(-place.ahead, place.ahead_error + sighting->radius_km + frame->target->radius_km);
    iw_range later_km = {now_km.low + frame->target_travel_km.low,
                         now_km.high + frame->target_travel_km.high};
    return iw_speeds_touching(frame,
                              (iw_range){1000.0 * iw_least(now_km.low / now_s, later_km.low / later_s),
                                         1000.0 * iw_greatest(now_km.high / now_s, later_km.high / later_s)});
}

bool iw_sighting_test_apply(const iw_sighting_test *self, const iw_wall_frame *frame,
                            iw_sighted_slopes *sighted)
{
    bool any = false;
    for (size_t i = 0; i < self->count; i++) {
        const iw_nearby_sighting *one = &self->nearby[i];
        double aside_km = 0.0;
        iw_speeds speeds = speeds_fitting(frame, one, &aside_km);
        if (speeds == 0) {
            continue;
        }
        if (!any) {
            memset(sighted, 0, sizeof *sighted);
            any = true;
        }
        iw_projection pierce = iw_project(frame, one->velocity_m_s, one->velocity_m_s);
        iw_range pierce_m_s = iw_range_about(pierce.ahead, pierce.ahead_error);
        double age_s = one->spot.age_s;
        double rate_mm_s =
            one->rate_max_mm_s * iw_slope_ratio_max(frame, one->obliquity, (iw_range){0.0, aside_km}, age_s);
        double *slopes_mm_km = sighted->slopes_mm_km[age_class(age_s)];
        while (speeds != 0) {
            int bin = iw_speeds_take(&speeds);
            double slowest_m_s =
                iw_relative_speed_min_m_s(frame, bin, iw_speed_error_share(frame->threat, age_s), pierce_m_s);
            double slope_mm_km = slowest_m_s > 0.0 ? 1000.0 * rate_mm_s / slowest_m_s : INFINITY;
            slopes_mm_km[bin] = iw_greatest(slopes_mm_km[bin], slope_mm_km);
            sighted->sure_mm_km[bin] =
                iw_greatest(sighted->sure_mm_km[bin], one->is_sure ? slope_mm_km : 0.0);
        }
    }
    for (size_t older = 1; any && older < IW_AGE_CLASSES; older++) {
        for (int bin = 0; bin < IW_SPEED_BINS; bin++) {
            sighted->slopes_mm_km[older][bin] =
                iw_greatest(sighted->slopes_mm_km[older][bin], sighted->slopes_mm_km[older - 1][bin]);
        }
    }
    return any;
}

const iw_nearby_sighting *iw_sighting_test_culprit(const iw_sighting_test *self, const iw_wall_frame *frame)
{
    const iw_nearby_sighting *newest = NULL;
    for (size_t i = 0; i < self->count; i++) {
        const iw_nearby_sighting *one = &self->nearby[i];
        double aside_km = 0.0;
        if ((newest == NULL || one->spot.age_s < newest->spot.age_s) &&
            speeds_fitting(frame, one, &aside_km) != 0) {
            newest = one;
        }
    }
    return newest;
}
