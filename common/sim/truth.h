/* What is really on a pierce point: the answer that the feed is scored against. */
#ifndef IW_SIM_TRUTH_H
#define IW_SIM_TRUTH_H

#include "gradient/threat_model.h"
#include "sim/disturbance.h"

/* Why a wall is outside the threat model, as bits. */
enum {
    IW_OUTSIDE_SLOPE = 1 << 0,
    IW_OUTSIDE_DEPTH = 1 << 1,
    IW_OUTSIDE_SPEED = 1 << 2,
    IW_OUTSIDE_DIRECTION = 1 << 3,
    IW_OUTSIDE_WIDTH = 1 << 4,
    IW_OUTSIDE_LENGTH = 1 << 5,
    IW_OUTSIDE_KIND = 1 << 6,
    IW_OUTSIDE_TOLERANCE = 1 << 7, /* it curves or changes more than the model allows */
    IW_OUTSIDE_OVERLAP = 1 << 8,   /* two walls are here; the steeper is described */
    IW_OUTSIDE_EXTENT = 1 << 9,    /* it ends, or fades, sooner than the model allows */
    IW_OUTSIDE_HEIGHT = 1 << 10,
    IW_OUTSIDE_HISTORY = 1 << 11, /* it was born, or has begun to reverse */
    IW_OUTSIDE_REASON_COUNT = 12,
};

/* wall_id is this times (the disturbance's index + 1), plus the wall's number from 1, leading wall first. */
#define IW_WALL_IDS_PER_DISTURBANCE 1000

/* Slopes and delays are slant. A slope is the change of delay for each km further behind the leading edge,
 * so a bubble's leading wall is negative. */
typedef struct {
    double delay_m;           /* of all disturbances together */
    double local_slope_mm_km; /* at this very point, ripples included */
    bool is_inside;           /* on a wall, or between two of one disturbance */

    int wall_id; /* 0 where there is no wall, and then all that follows is 0 */
    size_t disturbance;
    double slope_mm_km; /* for a recorded shape, the steepest that is sustained over the narrowest width */
    double mean_slope_mm_km; /* for a recorded shape, over the narrowest width centred here; else the slope */
    double speed_m_s;        /* along the wall's normal here */
    double direction_deg;    /* of that normal, from true north here */
    double width_km;
    double length_km; /* 0 for a wedge */
    double depth_m;   /* across this wall, without sign */
    double position;  /* 0 at the wall's leading edge, 1 at its trailing edge */
    unsigned outside; /* 0 where the wall is within the threat model, here and now */
} iw_wall_truth;

iw_wall_truth iw_wall_truth_at(const iw_disturbances *disturbances, const iw_threat_model *threat,
                               iw_vector station, const iw_sight *sight, iw_time time);

/* "slope", "depth" and so on, for bit 0, 1 and so on. */
const char *iw_outside_reason_name(int bit);

/* Upper limits on how far a disturbance departs from a frozen plane, in the threat model's terms. Changes are
 * those seen by a point that rides the wall along its normal. */
typedef struct {
    double curvature_per_km;
    double speed_change_per_hour, slope_change_per_hour;
    double slope_spread; /* steepest over gentlest, less 1 */
} iw_departure;

iw_departure iw_disturbance_departure(const iw_disturbance *self);
iw_departure iw_threat_departure_allowed(const iw_threat_model *threat);

#endif
