#include "gradient/depth.h"

#include <string.h>

enum {
    N = IW_NEIGHBOURS_MAX
};
static const double EDGE_STEP_KM = 4.0;
static const double EDGE_STEP_SHARE = 0.08; /* of the edge's distance, added to the step */

/* The stations in order from the wall's outer side to its deep side, at distances from the target. */
typedef struct {
    size_t count;
    size_t order[N];
    double near_km[N], far_km[N];
    /* [c][k]: the most that station k can lie below what stations 0 to c predict, in metres at the target. */
    double depth_max_m[N][N];
} line_up;

static double least(double a, double b)
{
    return a < b ? a : b;
}

static void sort_stations(line_up *line, const iw_depth_test *test, const iw_heading *heading, double side,
                          double passing_speed_m_s)
{
    const iw_levels *levels = test->levels;
    line->count = levels->count;
    for (size_t i = 0; i < levels->count; i++) {
        const iw_track *track = levels->tracks[levels->neighbours[i]];
        iw_planar offset_km =
            iw_planar_of(&test->target->axes, iw_scaled(track->sample.sight.pierce, IW_SHELL_RADIUS_KM));
        iw_projection position =
            iw_project_offset(heading, offset_km, 1.0 / test->threat->curvature_radius_min_km);
        double age_s = iw_time_to_seconds(test->target->time - track->sample_time);
        double speed_m_s = fabs(test->target->velocity_m_s.east) + fabs(test->target->velocity_m_s.north);
        position.error += 1e-3 * (passing_speed_m_s * (test->target->span_s + age_s) + speed_m_s * age_s);
        double far_km = side * position.along + position.error;
        size_t slot = i;
        for (; slot > 0 && line->far_km[slot - 1] > far_km; slot--) {
            line->order[slot] = line->order[slot - 1];
            line->near_km[slot] = line->near_km[slot - 1];
            line->far_km[slot] = line->far_km[slot - 1];
        }
        line->order[slot] = i;
        line->near_km[slot] = far_km - 2.0 * position.error;
        line->far_km[slot] = far_km;
    }
}

/* Kriging: conditions the later stations on each earlier one in turn. */
static void predict_depths(line_up *line, const iw_depth_test *test)
{
    const iw_levels *levels = test->levels;
    size_t count = line->count;
    double residual_m[N];
    double to_target[N];
    double covariance_m2[N][N];
    for (size_t i = 0; i < count; i++) {
        const iw_track *track = levels->tracks[levels->neighbours[line->order[i]]];
        to_target[i] = fmax(1.0, test->target->obliquity / track->sample.sight.obliquity);
        residual_m[i] = levels->slant_m[line->order[i]];
        for (size_t j = 0; j <= i; j++) {
            covariance_m2[i][j] = levels->covariance_m2[line->order[i] * count + line->order[j]];
        }
    }
    for (size_t known = 0; known < count; known++) {
        for (size_t k = known + 1; k < count; k++) {
            double gain = covariance_m2[k][known] / covariance_m2[known][known];
            residual_m[k] -= gain * residual_m[known];
            for (size_t j = known + 1; j <= k; j++) {
                covariance_m2[k][j] -= gain * covariance_m2[j][known];
            }
            line->depth_max_m[known][k] =
                (fabs(residual_m[k]) + test->sigmas * sqrt(covariance_m2[k][k])) * to_target[k];
        }
    }
}

/* The least depth, in km times the slope, from `near_km` to `far_km` behind the outer edge of a wall at least
 * `width_km` wide. The worst bubble is the shortest, with a second wall as gentle as it can be. */
static double depth_min_km(const iw_threat_model *threat, double width_km, double near_km, double far_km)
{
    double depth_km = least(near_km, width_km);
    if (threat->has_bubbles) {
        double second_wall_km = -least(width_km - threat->length_min_km, -threat->width_min_km);
        depth_km = least(depth_km, width_km * (width_km + second_wall_km - far_km) / second_wall_km);
    }
    return depth_km;
}

/* For a wall whose outer edge lies from `nearest_km` to `furthest_km` before the target, with `clear`
 * stations surely outside it. In metres for each kilometre. */
static double slope_behind_edge(const line_up *line, const iw_threat_model *threat, size_t clear,
                                double nearest_km, double furthest_km)
{
    double width_km = -least(-nearest_km, -threat->width_min_km);
    double slope = INFINITY;
    for (size_t k = clear; k < line->count; k++) {
        double depth_km =
            depth_min_km(threat, width_km, line->near_km[k] + nearest_km, line->far_km[k] + furthest_km);
        if (depth_km > 0.0) {
            slope = least(slope, line->depth_max_m[clear - 1][k] / depth_km);
        }
    }
    return slope;
}

/* For a wall so wide that it reaches from the outermost station to the target. */
static double slope_across_stations(const line_up *line)
{
    double slope = INFINITY;
    for (size_t k = 1; k < line->count && line->far_km[k] <= 0.0; k++) {
        if (line->near_km[k] > line->far_km[0]) {
            slope = least(slope, line->depth_max_m[0][k] / (line->near_km[k] - line->far_km[0]));
        }
    }
    return slope;
}

/* Tries every place of the outer edge, in intervals that leave none out. */
static double steepest_slope(const line_up *line, const iw_threat_model *threat, double ratio)
{
    double steepest = 0.0;
    double nearest_km = 0.0;
    size_t clear = line->count;
    while (nearest_km < threat->width_max_km && threat->delay_max_m > steepest * nearest_km) {
        while (clear > 0 && -line->far_km[clear - 1] <= nearest_km) {
            clear--;
        }
        double delay_limit = nearest_km > 0.0 ? threat->delay_max_m / nearest_km : INFINITY;
        if (clear == 0) {
            return fmax(steepest, least(delay_limit, ratio * slope_across_stations(line)));
        }
        double furthest_km =
            least(nearest_km * (1.0 + EDGE_STEP_SHARE) + EDGE_STEP_KM, -line->far_km[clear - 1]);
        double slope = ratio * slope_behind_edge(line, threat, clear, nearest_km, furthest_km);
        steepest = fmax(steepest, least(delay_limit, slope));
        nearest_km = furthest_km;
        if (isinf(steepest)) {
            break;
        }
    }
    return steepest;
}

double iw_depth_bound_mm_km(const iw_depth_test *test, const iw_heading *heading, double passing_speed_m_s)
{
    double ratio = iw_threat_slope_ratio_max(test->threat, test->target->span_s);
    double steepest = 0.0;
    for (int side = -1; side <= 1 && !isinf(steepest); side += 2) {
        line_up line = {0};
        sort_stations(&line, test, heading, side, passing_speed_m_s);
        predict_depths(&line, test);
        steepest = fmax(steepest, steepest_slope(&line, test->threat, ratio));
    }
    return 1000.0 * steepest;
}
