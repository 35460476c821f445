/* Finds cycle slips that the receiver did not flag, without mistaking a wall for one.
 *
 * A step in the delay proves nothing: a wall's onset makes the same. So a slip needs a witness that the
 * ionosphere cannot move: the ionosphere-free phase, the Melbourne-Wübbena combination or a third band. */
#ifndef IW_STATION_SLIP_H
#define IW_STATION_SLIP_H

#include "station/pair.h"
#include "station/scatter.h"
#include "station/steps.h"

/* One satellite's state. */
typedef struct {
    double high_hz, low_hz;
    double delay_m;
    double rate_m_s; /* expected of the next step */
    double rate_count;
    double wide_lane_m; /* recent mean */
    double wide_lane_count;
    double range_m;
    bool range_is_reduced;
    iw_steps range_steps;
    iw_scatter delay_noise, wide_lane_noise, range_noise, third_noise;
} iw_slip_detector;

typedef struct {
    iw_combinations measured;
    bool range_is_reduced; /* the distance to the satellite has been taken off measured.range_m */
    double third_step_m;   /* of the delay by a third band less the delay by the pair; NAN without one */
    double interval_s;
    bool same_interval; /* as the step before */
    bool lost_lock;
} iw_slip_input;

/* What the range surprises of an epoch share: the receiver's clock. */
typedef struct {
    double offset_m; /* NAN where too few satellites tell */
    double spread_m; /* of the satellites about it */
} iw_clock_step;

typedef struct {
    bool slipped;
    double step_m;   /* of the delay */
    double doubt_m2; /* the variance that a slip too small to prove would add to the arc's level */
} iw_slip_verdict;

void iw_slip_start(iw_slip_detector *self, iw_pair pair, const iw_slip_input *input);

/* How far the ionosphere-free phase is from its extrapolation; NAN early in an arc. */
double iw_slip_range_surprise_m(const iw_slip_detector *self, const iw_slip_input *input);

/* Of the ionosphere-free phase less the distance; NAN unless both ends of the step have an orbit. */
double iw_slip_reduced_range_rate_m_s(const iw_slip_detector *self, const iw_slip_input *input);

/* From the surprises of satellites that agree in range_is_reduced, which it overwrites. */
iw_clock_step iw_clock_step_from(double *surprises_m, size_t count);

iw_slip_verdict iw_slip_judge(iw_slip_detector *self, const iw_slip_input *input, iw_clock_step clock);

#endif
