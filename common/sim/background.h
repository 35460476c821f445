/* The ionosphere on which disturbances ride. */
#ifndef IW_SIM_BACKGROUND_H
#define IW_SIM_BACKGROUND_H

#include "base/gps_time.h"
#include "gnss/geometry.h"
#include "sim/swing.h"

/* Any field of vertical delay at L1. */
typedef struct {
    double (*vertical_delay_m)(const void *context, iw_vector pierce, iw_time time); /* NULL for none */
    const void *context;
    /* The height whose obliquity turns it into slant delay; 0 for the shell's own. A real ionosphere is
     * thick, so the shell's obliquity is never quite right. */
    double mapping_height_km;
} iw_background;

double iw_background_slant_delay_m(const iw_background *self, const iw_sight *sight, iw_time time);

typedef struct {
    iw_vector normal; /* unit vector along which it travels */
    double speed_km_s;
    iw_swing delay_m; /* against km */
} iw_travelling_wave;

enum {
    IW_QUIET_WAVE_COUNT = 5
};

/* A quiet day: the daily rise and fall, the crests either side of the magnetic equator, a regional gradient,
 * its curvature, and three small travelling waves. */
typedef struct {
    iw_time reference_time;
    double floor_m; /* the field is nowhere lower */
    double day_m;
    double crest_m;
    double mapping_height_km;
    iw_travelling_wave waves[IW_QUIET_WAVE_COUNT];
} iw_quiet_ionosphere;

iw_quiet_ionosphere iw_quiet_ionosphere_draw(iw_geodetic centre, iw_time time, iw_random *random);

/* Raises the floor so that a depletion of this vertical depth leaves some delay, as far as real ionospheres
 * reach (20 m). The higher delay also raises the quiet rates of low satellites, as it does in nature. */
void iw_quiet_ionosphere_make_room(iw_quiet_ionosphere *self, double depth_m);

/* Refers to `self`. */
iw_background iw_quiet_ionosphere_background(const iw_quiet_ionosphere *self);

/* The unit vector along the sphere at `point`, clockwise from true north. */
iw_vector iw_heading_at(iw_vector point, double direction_deg);

/* The reverse, from 0 to 360. */
double iw_direction_at_deg(iw_vector point, iw_vector heading);

#endif
