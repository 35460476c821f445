/* São Paulo's stations under one frozen bubble, with no noise. It shares only the orbits with the simulator,
 * so it checks the monitor against a second account of what a front is. */
#ifndef IW_TESTS_TOY_NETWORK_H
#define IW_TESTS_TOY_NETWORK_H

#include "gradient/monitor.h"
#include "sim/constellation.h"

#define TOY_START (1783 * IW_WEEK + IW_DAY)
#define TOY_INTERVAL (15 * IW_SECOND)

enum {
    TOY_STATIONS = 8
};

typedef struct {
    iw_vector origin; /* on the leading edge at `time` */
    iw_time time;
    double direction_deg, speed_m_s;
    double slope_mm_km; /* vertical, of the leading wall; 0 for a quiet sky */
    double width_km, trailing_width_km, length_km;
} toy_bubble;

typedef struct {
    iw_profile *profile;
    iw_constellation *constellation;
    iw_monitor *monitor;
    toy_bubble bubble;
    iw_time time;
    unsigned silent;                                 /* a bit for each station that does not report */
    bool reversed;                                   /* the order of the reports */
    void (*alter)(void *context, iw_report *report); /* each report before the monitor has it; may be NULL */
    void *context;
} toy_network;

toy_network toy_start(toy_bubble bubble);
void toy_stop(toy_network *self);
void toy_step(toy_network *self);

iw_sight toy_sight(const toy_network *self, iw_geodetic place, iw_sat sat, iw_time time);

/* Slant and without sign; 0 off the walls. */
double toy_slope_mm_km(const toy_network *self, iw_geodetic place, iw_sat sat, iw_time time);

#endif
