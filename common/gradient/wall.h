/* One wall as three or more stations saw it: its velocity, and each station's slope and width. */
#ifndef IW_GRADIENT_WALL_H
#define IW_GRADIENT_WALL_H

#include "gradient/bound/target.h"
#include "gradient/correlation.h"
#include "gradient/nearest.h"
#include "gradient/threat_model.h"
#include "gradient/velocity.h"
#include "gradient/verdict.h"

typedef struct {
    iw_crossing *crossing;
    iw_correlation correlation;  /* with the first member */
    double slope_mm_km;          /* the steepest so far, with sign */
    double vertical_slope_mm_km; /* just behind the edge, without sign */
    double width_km;
    double error_scale; /* of the slope, over the overbound table's: above 1 for a slow or a doubtful wall */
} iw_wall_member;

/* It does not hold its crossings; whoever keeps a wall does. */
typedef struct {
    uint32_t id;
    bool is_anchor; /* its crossings could not have been paired otherwise, so its drift vouches for others */
    iw_velocity velocity;
    size_t member_count;
    iw_wall_member members[IW_ARRIVALS_MAX]; /* in order of arrival */
} iw_wall;

/* Where a pierce point is, from the edge that the stations met first. */
typedef struct {
    double depth_km; /* towards the wall's other edge; negative before the wall */
    double error_km;
} iw_wall_position;

/* Inserts a member in order of arrival. The wall must then be solved again. */
void iw_wall_add(iw_wall *self, iw_crossing *crossing);

/* A rough velocity from the detections' times alone. The reason why iw_wall_solve would fail, or CONVERGED.
 */
iw_reason iw_wall_screen(iw_wall *self, const iw_threat_model *threat);

/* Correlates the members, and finds velocity, slopes and widths. IW_REASON_CONVERGED, or why it could not. */
iw_reason iw_wall_solve(iw_wall *self, const iw_threat_model *threat, iw_method method);

/* Brings the slopes and widths up to date with the crossings (Caamano 2025, eq. 4). */
void iw_wall_measure(iw_wall *self, const iw_threat_model *threat, iw_method method);

/* 0 where the members' slopes and widths agree exactly; the logarithm of how far they differ. */
double iw_wall_mismatch(const iw_wall *self);

/* Whether it is about as wide as a wall of the threat model, rather than a ripple between two. */
bool iw_wall_is_wide(const iw_wall *self, const iw_threat_model *threat);

iw_wall_position iw_wall_locate(const iw_wall *self, const iw_threat_model *threat, iw_vector pierce_km,
                                iw_time time);
bool iw_wall_can_be_on(const iw_wall *self, const iw_threat_model *threat, const iw_target *target);

#define IW_WALL_LINGERING (2 * IW_MINUTE)

/* Whether it has been on a member within that time. */
bool iw_wall_is_in_network(const iw_wall *self, iw_time now);

/* The last time at which it was on any member. */
iw_time iw_wall_last_seen(const iw_wall *self);

#endif
