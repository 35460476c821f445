/* Random disturbances over the whole of a threat model, aimed at a place. */
#ifndef IW_SIM_DRAW_H
#define IW_SIM_DRAW_H

#include "gnss/orbit_source.h"
#include "gradient/threat_model.h"
#include "sim/disturbance.h"

/* What makes a disturbance harder than the paper's, as bits. */
enum {
    IW_HARD_TRAINS = 1 << 0, /* two to four, with speeds within 3% */
    IW_HARD_UNEQUAL_WALLS = 1 << 1,
    IW_HARD_RAGGED = 1 << 2,
    IW_HARD_TILTED = 1 << 3, /* shows only where the wall is also curved, uneven or ragged */
    IW_HARD_CURVED = 1 << 4,
    IW_HARD_CHANGING = 1 << 5, /* speed and depth */
    IW_HARD_UNEVEN = 1 << 6,   /* the slope varies along the wall */
    IW_HARD_FINITE = 1 << 7,   /* it has a tip, and fades towards the magnetic equator */
    IW_HARD_CLOSE = 1 << 8,    /* a train of equal depths and speeds, with ridges of any width between */
    IW_HARD_ALL = (1 << 9) - 1,

    /* These take it beyond the threat model. */
    IW_HARD_TALL = 1 << 9, /* at another height, and perhaps thick and leaning */
    IW_HARD_NEWBORN = 1 << 10,
    IW_HARD_WESTWARD = 1 << 11,
    IW_HARD_REVERSING = 1 << 12,
    IW_HARD_NARROW = 1 << 13,
    IW_HARD_BEYOND = (1 << 14) - 1 - IW_HARD_ALL,
};

#define IW_HARD_FEATURES_HELP                                                                                \
    "Hard features within the threat model: trains, unequal-walls, ragged, tilted, curved, changing, "       \
    "uneven,\n"                                                                                              \
    "finite, close, or all. Beyond it: tall, newborn, westward, reversing, narrow, or beyond for those "     \
    "five."

/* Adds a list such as "trains,ragged", or "all", to *features. */
bool iw_hard_features_parse(const char *text, unsigned *features, iw_error *error);

typedef struct {
    const iw_threat_model *threat;
    iw_orbit_source orbits;
    /* At `crossing_time` the middle of a wall is on the pierce point of one satellite seen from `target`, and
     * its slant slope there is the one drawn. Other satellites meet it at other times and obliquities. */
    iw_geodetic target;
    iw_time crossing_time;
    const iw_sat *only_sat; /* NULL for any */
    iw_time start, end;     /* a train's members stay 50 km apart, unless it is a close one */
    unsigned features;
    double corner_share;    /* the chance that each parameter is at a limit, or the wall keeps pace with the
                               pierce point */
    double slope_min_mm_km; /* 0 for 50 */
    double slope_max_mm_km; /* 0 for the model's */
    double tolerance_scale; /* above 1, fronts may curve and change more than the model allows; 0 for 1 */
    const iw_shape
        *shape; /* if set, this crosses instead of a wedge or bubble, alone and as a frozen plane */
} iw_draw_settings;

/* Adds one disturbance or one train, leader first. Returns the index of the one that was aimed. */
size_t iw_disturbances_draw(iw_disturbances *self, const iw_draw_settings *settings, iw_random *random);

/* Gives a plane disturbance the ragged, tilted, curved, changing and uneven features among
 * `settings->features`. It keeps its speed, depth and widths at the origin. Call this before
 * iw_disturbance_place. */
void iw_disturbance_roughen(iw_disturbance *self, const iw_draw_settings *settings, iw_random *random);

/* Gives a disturbance that has been placed the finite, newborn and reversing features among
 * `settings->features`. */
void iw_disturbance_draw_plume(iw_disturbance *self, const iw_draw_settings *settings, iw_random *random);
void iw_plume_draw_height(iw_plume *self, iw_random *random);

/* Points a placed disturbance's tip away from the magnetic equator. The tip keeps its magnetic latitude, or
 * with NAN moves along the wall's normal. */
void iw_disturbance_aim_tip(iw_disturbance *self, double magnetic_east_deg);

#endif
