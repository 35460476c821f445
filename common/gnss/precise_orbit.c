#include "gnss/precise_orbit.h"

enum {
    WINDOW = 10,
};
#define GAP_MAX (30 * IW_MINUTE)
#define EXTRAPOLATION_MAX (15 * IW_MINUTE)

/* The ninth difference of a true orbit stays far below this, and one wrong point adds 1 to 126 times its
 * error. */
#define ROUGHNESS_MAX_M 30e3
#define NINE_FACTORIAL 362880.0

bool iw_orbit_radius_is_plausible(iw_vector position_m)
{
    double radius_m = iw_length(position_m);
    return radius_m > 20e6 && radius_m < 52e6;
}

/* Grows from the nearest point to both sides, as far as gaps allow. NULL if too few points are joined. */
static const iw_orbit_point *find_window(const iw_orbit_point *points, size_t count, size_t nearest)
{
    size_t first = nearest;
    size_t last = nearest;
    while (last - first + 1 < WINDOW) {
        bool can_precede = first > 0 && points[first].time - points[first - 1].time <= GAP_MAX;
        bool can_follow = last + 1 < count && points[last + 1].time - points[last].time <= GAP_MAX;
        if (can_follow && (!can_precede || last - nearest <= nearest - first)) {
            last++;
        } else if (can_precede) {
            first--;
        } else {
            return NULL;
        }
    }
    return points + first;
}

/* Lagrange's polynomial. `offsets` are the points' times less the wanted time, in mean steps. */
static bool interpolate(const iw_orbit_point *window, const double *offsets, iw_vector *position_m)
{
    iw_vector sum = {0};
    iw_vector leading = {0};
    for (size_t index = 0; index < WINDOW; index++) {
        double numerator = 1.0;
        double denominator = 1.0;
        for (size_t other = 0; other < WINDOW; other++) {
            if (other != index) {
                numerator *= offsets[other];
                denominator *= offsets[other] - offsets[index];
            }
        }
        sum = iw_add_scaled(sum, numerator / denominator, window[index].position_m);
        leading = iw_add_scaled(leading, 1.0 / denominator, window[index].position_m);
    }
    if (!(NINE_FACTORIAL * iw_length(leading) < ROUGHNESS_MAX_M && iw_orbit_radius_is_plausible(sum))) {
        return false;
    }
    *position_m = sum;
    return true;
}

bool iw_precise_position(const iw_orbit_point *points, size_t count, size_t next, iw_time time,
                         iw_vector *position_m)
{
    if (count < WINDOW) {
        return false;
    }
    bool earlier_is_nearer =
        next == count || (next > 0 && time - points[next - 1].time < points[next].time - time);
    const iw_orbit_point *window = find_window(points, count, earlier_is_nearer ? next - 1 : next);
    if (window == NULL) {
        return false;
    }
    iw_time step = (window[WINDOW - 1].time - window[0].time) / (WINDOW - 1);
    iw_time margin = step < EXTRAPOLATION_MAX ? step : EXTRAPOLATION_MAX;
    if (time < window[0].time - margin || time > window[WINDOW - 1].time + margin) {
        return false;
    }
    double offsets[WINDOW];
    for (size_t index = 0; index < WINDOW; index++) {
        offsets[index] = (double)(window[index].time - time) / (double)step;
    }
    return interpolate(window, offsets, position_m);
}
