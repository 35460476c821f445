/* Wedges, bubbles and recorded shapes that move over the shell. Their delay is vertical, and the obliquity
 * makes it slant (Caamano 2025, section 6). */
#ifndef IW_SIM_DISTURBANCE_H
#define IW_SIM_DISTURBANCE_H

#include "base/gps_time.h"
#include "gnss/geometry.h"
#include "sim/plume.h"
#include "sim/shape.h"
#include "sim/swing.h"

typedef enum {
    IW_DISTURBANCE_WEDGE,
    IW_DISTURBANCE_BUBBLE,
    IW_DISTURBANCE_RECORDED,
} iw_disturbance_kind;

enum {
    IW_RIPPLE_COUNT = 3
};

/* Structure between a bubble's walls. */
typedef struct {
    iw_swing fill; /* a fraction of the depth, against km behind the leading edge */
    double skew;   /* km by which it shifts for each km along the wall */
} iw_ripple;

/* Start from zero, set the kind, cross-section and speed, then call iw_disturbance_place. */
typedef struct {
    iw_disturbance_kind kind;
    double step_m;            /* vertical change across the leading wall; negative for a bubble */
    double width_km;          /* of the leading wall */
    double trailing_width_km; /* a bubble's */
    double length_km;         /* a bubble's, both walls included */
    const iw_shape *shape;    /* a recorded one's; not owned */
    double speed_m_s;         /* along the normal */
    double scintillation;     /* 0 to 1: how hard it is on receivers that look through it */

    /* At `time` the leading edge is `lead_km` past `origin`. */
    iw_time time;
    double lead_km;
    iw_vector origin, normal, along;

    /* Departures from a frozen plane. */
    double slide_m_s;  /* drift along the wall: the speed times the tangent of the tilt */
    iw_swing bend_km;  /* against km along the wall */
    iw_swing spread;   /* a fraction of the depth, against km along the wall */
    iw_swing surge_km; /* against seconds */
    iw_swing growth;   /* a fraction of the depth, against seconds */
    iw_ripple ripples[IW_RIPPLE_COUNT];
    iw_plume plume;
} iw_disturbance;

/* Starts zeroed; release with iw_disturbances_clear. */
typedef struct {
    iw_disturbance *items;
    size_t count, capacity;
} iw_disturbances;

/* Puts the leading edge on `origin` at `time`, moving towards `direction_deg` there. */
void iw_disturbance_place(iw_disturbance *self, iw_vector origin, double direction_deg, iw_time time);

/* From the leading edge to the end of the last wall. */
double iw_disturbance_extent_km(const iw_disturbance *self);

/* Where a pierce point lies within a disturbance. */
typedef struct {
    double behind_km; /* the leading edge; negative ahead of it */
    double along_km;  /* in the frame that slides with it */
    double elapsed_s;
    double gain; /* what growth, spread and the plume multiply the depth by */
} iw_disturbance_spot;

/* False, leaving only `behind_km` set and that roughly, where the point is well clear of it. */
bool iw_disturbance_locate(const iw_disturbance *self, const iw_plume_layer *layer, iw_time time,
                           iw_disturbance_spot *spot);
double iw_disturbance_vertical_delay_m(const iw_disturbance *self, const iw_disturbance_spot *spot);

void iw_disturbances_add(iw_disturbances *self, const iw_disturbance *disturbance);
void iw_disturbances_clear(iw_disturbances *self);

/* The most that any one of them takes from the vertical delay. */
double iw_disturbances_deepest_m(const iw_disturbances *self);

typedef struct {
    double slant_delay_m;
    double scintillation; /* 0 to 1 */
} iw_disturbance_effect;

/* `station` is the point of the unit sphere that the line of sight starts from. */
iw_disturbance_effect iw_disturbances_effect(const iw_disturbances *self, iw_vector station,
                                             const iw_sight *sight, iw_time time);

/* How far a line of sight is from the nearer of the flat levels either side of the walls, in vertical delay,
 * plus a little where it is on a floor. */
double iw_disturbances_wall_depth_m(const iw_disturbances *self, iw_vector station, const iw_sight *sight,
                                    iw_time time);

#endif
