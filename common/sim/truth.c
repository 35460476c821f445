#include "sim/truth.h"

#include "sim/background.h"

#define HOUR_S 3600.0
#define SLOPE_STEP_KM 0.01
/* So that rounding cannot put a wall that was built on a limit beyond it. */
#define SLACK 1e-6

const char *iw_outside_reason_name(int bit)
{
    static const char *const NAMES[IW_OUTSIDE_REASON_COUNT] = {"slope",   "depth",  "speed",  "direction",
                                                               "width",   "length", "kind",   "tolerance",
                                                               "overlap", "extent", "height", "history"};
    return NAMES[bit];
}

static double steepest(const iw_swing *swing)
{
    return fabs(swing->amplitude * swing->rate);
}

iw_departure iw_disturbance_departure(const iw_disturbance *self)
{
    double lean = steepest(&self->bend_km);
    double curvature_per_km = lean * self->bend_km.rate;
    double slide_km_s = fabs(self->slide_m_s) / 1000.0;
    double swing_km_s = steepest(&self->surge_km) + lean * slide_km_s;
    double slowest_km_s = fmax(self->speed_m_s / 1000.0 - swing_km_s, 1e-9);
    /* A point that follows a leaning normal also moves along the pattern. */
    double sweep_km_s = slide_km_s + lean * (self->speed_m_s / 1000.0 + swing_km_s);
    double turn_rad_s = curvature_per_km * sweep_km_s;
    double acceleration_km_s2 = steepest(&self->surge_km) * self->surge_km.rate + turn_rad_s * sweep_km_s;
    double spread = fabs(self->spread.amplitude);
    return (iw_departure){
        .curvature_per_km = curvature_per_km,
        .speed_change_per_hour = HOUR_S * acceleration_km_s2 / slowest_km_s,
        .slope_change_per_hour =
            HOUR_S * (steepest(&self->growth) / (1.0 - fabs(self->growth.amplitude)) +
                      steepest(&self->spread) * sweep_km_s / (1.0 - spread) + lean * turn_rad_s),
        .slope_spread = sqrt(1.0 + lean * lean) * (1.0 + spread) / (1.0 - spread) - 1.0,
    };
}

iw_departure iw_threat_departure_allowed(const iw_threat_model *threat)
{
    double radius_km = threat->curvature_radius_min_km;
    return (iw_departure){radius_km > 0.0 ? 1.0 / radius_km : 0.0, threat->speed_change_per_hour,
                          threat->slope_change_per_hour, threat->slope_spread};
}

static bool is_beyond(double value, double low, double high)
{
    return value < low - SLACK || value > high + SLACK;
}

static bool departs_too_far(const iw_disturbance *disturbance, const iw_threat_model *threat)
{
    iw_departure found = iw_disturbance_departure(disturbance);
    iw_departure allowed = iw_threat_departure_allowed(threat);
    return found.curvature_per_km > allowed.curvature_per_km * (1.0 + SLACK) ||
           is_beyond(found.speed_change_per_hour, 0.0, allowed.speed_change_per_hour) ||
           is_beyond(found.slope_change_per_hour, 0.0, allowed.slope_change_per_hour) ||
           is_beyond(found.slope_spread, 0.0, allowed.slope_spread);
}

static bool ends_too_soon(const iw_plume *plume, const iw_threat_model *threat, iw_vector pierce)
{
    double here_km = iw_plume_past_tip_km(plume, pierce);
    double here = iw_plume_envelope(plume, here_km) * (1.0 - SLACK);
    return iw_plume_envelope(plume, here_km - threat->extent_poleward_km) <
               here * exp(-threat->extent_poleward_km / threat->fade_poleward_km) ||
           iw_plume_envelope(plume, here_km + threat->extent_equatorward_km) <
               here * exp(-threat->extent_equatorward_km / threat->fade_equatorward_km);
}

static unsigned plume_reasons_outside(const iw_plume *plume, const iw_threat_model *threat, iw_vector pierce,
                                      double elapsed_s)
{
    bool has_height =
        plume->height_km > 0.0 && (plume->thickness_km > 0.0 ||
                                   is_beyond(plume->height_km, threat->height_min_km, threat->height_max_km));
    bool has_history = plume->growth_s > 0.0 || iw_plume_drift_share(plume, elapsed_s) < 1.0;
    return (plume->taper_km > 0.0 && ends_too_soon(plume, threat, pierce) ? IW_OUTSIDE_EXTENT : 0U) |
           (has_height ? IW_OUTSIDE_HEIGHT : 0U) | (has_history ? IW_OUTSIDE_HISTORY : 0U);
}

static unsigned reasons_outside(const iw_wall_truth *wall, const iw_disturbance *disturbance,
                                const iw_threat_model *threat, double elevation_deg)
{
    bool is_bubble = disturbance->kind == IW_DISTURBANCE_BUBBLE;
    bool is_wedge = disturbance->kind == IW_DISTURBANCE_WEDGE;
    double turn_deg = fabs(remainder(wall->direction_deg - threat->direction_deg, 360.0));
    /* In the order of the bits. A recorded shape is judged wall by wall, since it has no one length. */
    const bool failed[] = {
        is_beyond(fabs(wall->slope_mm_km), 0.0, iw_threat_slope_max_mm_km(threat, elevation_deg)),
        is_beyond(wall->depth_m, 0.0, threat->delay_max_m),
        is_beyond(wall->speed_m_s, threat->speed_min_m_s, threat->speed_max_m_s),
        is_beyond(turn_deg, 0.0, threat->direction_spread_deg),
        is_beyond(wall->width_km, threat->width_min_km, threat->width_max_km),
        is_bubble && threat->has_bubbles &&
            is_beyond(wall->length_km, threat->length_min_km, threat->length_max_km),
        is_wedge && !threat->has_wedges,
        departs_too_far(disturbance, threat),
    };
    unsigned outside = 0;
    for (unsigned bit = 0; bit < sizeof failed / sizeof *failed; bit++) {
        outside |= (unsigned)failed[bit] << bit;
    }
    return outside;
}

/* A wall in the disturbance's own cross-section: vertical, and before any bend or gain. */
typedef struct {
    int number; /* 0 for none */
    double start_km, width_km;
    double step_m, slope_mm_km, mean_slope_mm_km;
} section;

static section ramp(int number, double start_km, double width_km, double step_m)
{
    double slope_mm_km = 1000.0 * step_m / width_km;
    return (section){number, start_km, width_km, step_m, slope_mm_km, slope_mm_km};
}

static section recorded_section(const iw_shape *shape, double behind_km)
{
    const iw_shape_cell *cell = &shape->cells[(size_t)(behind_km / IW_SHAPE_STEP_KM)];
    double start_km = (double)cell->wall_start * IW_SHAPE_STEP_KM;
    double end_km = (double)cell->wall_end * IW_SHAPE_STEP_KM;
    double step_m = iw_shape_delay_m(shape, end_km) - iw_shape_delay_m(shape, start_km);
    return (section){
        cell->wall, start_km, end_km - start_km, step_m, cell->wall_slope_mm_km, cell->mean_slope_mm_km};
}

static section section_at(const iw_disturbance *self, double behind_km)
{
    if (self->kind == IW_DISTURBANCE_RECORDED) {
        return recorded_section(self->shape, behind_km);
    }
    if (behind_km < self->width_km) {
        return ramp(1, 0.0, self->width_km, self->step_m);
    }
    double trailing_km = self->length_km - self->trailing_width_km;
    return behind_km >= trailing_km ? ramp(2, trailing_km, self->trailing_width_km, -self->step_m)
                                    : (section){0};
}

/* Along the sphere, the direction in which `behind_km` falls fastest, as long as that fall for each km. */
static iw_vector forward_gradient(const iw_disturbance *self, const iw_disturbance_spot *spot,
                                  iw_vector pierce)
{
    iw_vector normal = iw_unit(iw_add_scaled(self->normal, -iw_dot(self->normal, pierce), pierce));
    iw_vector along = iw_add_scaled(self->along, -iw_dot(self->along, pierce), pierce);
    return iw_add_scaled(normal, -iw_swing_slope_at(&self->bend_km, spot->along_km), along);
}

static iw_wall_truth describe_wall(const iw_disturbance *self, const iw_disturbance_spot *spot,
                                   const section *wall, const iw_plume_layer *layer)
{
    iw_vector forward = forward_gradient(self, spot, layer->pierce);
    double squeeze = iw_length(forward);
    double scale = layer->weight * spot->gain;
    double advance_m_s = self->speed_m_s * iw_plume_drift_share(&self->plume, spot->elapsed_s) +
                         1000.0 * iw_swing_slope_at(&self->surge_km, spot->elapsed_s) -
                         self->slide_m_s * iw_swing_slope_at(&self->bend_km, spot->along_km);
    return (iw_wall_truth){
        .slope_mm_km = scale * squeeze * wall->slope_mm_km,
        .mean_slope_mm_km = scale * squeeze * wall->mean_slope_mm_km,
        .speed_m_s = advance_m_s / squeeze,
        .direction_deg = iw_direction_at_deg(layer->pierce, forward),
        .width_km = wall->width_km / squeeze,
        .length_km = self->kind == IW_DISTURBANCE_WEDGE ? 0.0 : iw_disturbance_extent_km(self) / squeeze,
        .depth_m = scale * fabs(wall->step_m),
        .position = (spot->behind_km - wall->start_km) / wall->width_km,
    };
}

static double local_slope_mm_km(const iw_disturbance *self, const iw_disturbance_spot *spot,
                                const iw_plume_layer *layer)
{
    iw_disturbance_spot further = *spot;
    further.behind_km += SLOPE_STEP_KM;
    double change_m =
        iw_disturbance_vertical_delay_m(self, &further) - iw_disturbance_vertical_delay_m(self, spot);
    return layer->weight * iw_length(forward_gradient(self, spot, layer->pierce)) * 1000.0 * change_m /
           SLOPE_STEP_KM;
}

/* The layers of a thick plume add up. Where some are on one wall and some on the other, the first is
 * described. */
static iw_wall_truth truth_of_one(const iw_disturbance *item, const iw_threat_model *threat,
                                  iw_vector station, const iw_sight *sight, iw_time time)
{
    iw_wall_truth truth = {0};
    iw_wall_truth sums = {0};
    for (int index = 0; index < iw_plume_layer_count(&item->plume); index++) {
        iw_plume_layer layer = iw_plume_layer_of(&item->plume, index, station, sight);
        iw_disturbance_spot spot;
        if (!iw_disturbance_locate(item, &layer, time, &spot) || spot.gain == 0.0) {
            continue;
        }
        sums.delay_m += layer.weight * iw_disturbance_vertical_delay_m(item, &spot);
        if (spot.behind_km < 0.0 || spot.behind_km >= iw_disturbance_extent_km(item)) {
            continue;
        }
        sums.is_inside = true;
        sums.local_slope_mm_km += local_slope_mm_km(item, &spot, &layer);
        section wall = section_at(item, spot.behind_km);
        if (wall.number != 0 && truth.wall_id == 0) {
            truth = describe_wall(item, &spot, &wall, &layer);
            truth.depth_m *= iw_plume_layer_count(&item->plume);
            truth.wall_id = wall.number;
            truth.outside = plume_reasons_outside(&item->plume, threat, layer.pierce, spot.elapsed_s);
        } else if (wall.number != 0) {
            truth.mean_slope_mm_km = truth.slope_mm_km +=
                describe_wall(item, &spot, &wall, &layer).slope_mm_km;
        }
    }
    truth.outside |= truth.wall_id != 0 ? reasons_outside(&truth, item, threat, sight->elevation_deg) : 0U;
    truth.delay_m = sums.delay_m;
    truth.local_slope_mm_km = sums.local_slope_mm_km;
    truth.is_inside = sums.is_inside;
    return truth;
}

iw_wall_truth iw_wall_truth_at(const iw_disturbances *disturbances, const iw_threat_model *threat,
                               iw_vector station, const iw_sight *sight, iw_time time)
{
    iw_wall_truth truth = {0};
    iw_wall_truth sums = {0};
    int wall_count = 0;
    for (size_t index = 0; index < disturbances->count; index++) {
        iw_wall_truth found = truth_of_one(&disturbances->items[index], threat, station, sight, time);
        sums.delay_m += found.delay_m;
        sums.local_slope_mm_km += found.local_slope_mm_km;
        sums.is_inside |= found.is_inside;
        if (found.wall_id != 0 && (wall_count++ == 0 || fabs(found.slope_mm_km) > fabs(truth.slope_mm_km))) {
            truth = found;
            truth.disturbance = index;
            truth.wall_id += (int)(index + 1) * IW_WALL_IDS_PER_DISTURBANCE;
        }
    }
    truth.outside |= wall_count > 1 ? IW_OUTSIDE_OVERLAP : 0U;
    truth.delay_m = sums.delay_m;
    truth.local_slope_mm_km = sums.local_slope_mm_km;
    truth.is_inside = sums.is_inside;
    return truth;
}
