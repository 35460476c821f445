/* Whether a wall that was met anywhere in the sky can have reached a target. A wall runs on for thousands of
 * kilometres, so each sighting stands for a fan of lines across the drift, which widens as time passes. */
#ifndef IW_GRADIENT_BOUND_REACH_H
#define IW_GRADIENT_BOUND_REACH_H

#include "gradient/bound/target.h"
#include "gradient/network.h"

typedef enum {
    IW_REACH_CALM,    /* no wall has been met */
    IW_REACH_DISTANT, /* one has, but its bubble cannot be on the target */
    IW_REACH_BUBBLE,  /* its bubble's other wall can */
    IW_REACH_WALL,    /* the wall itself can, or walls lie on both sides */
} iw_reach_degree;

/* The fans of a threat model, at one place. */
typedef struct {
    iw_vector centre_km, along, across;
    double tangent; /* of the most that a wall may be tilted; INFINITY where the model allows any direction */
    double speed_km_s;
    iw_time time;
    double slack_km; /* for the target's size and travel */
} iw_fan;

/* Where a sighting lies from the target, along the drift and across it. */
typedef struct {
    float along_km, across_km;
    float age_s;
    float doubt_km; /* of where its wall passes the target, along the drift */
} iw_wall_fix;

enum {
    IW_REACH_STRIPS = 32 /* across the drift, half of them on each side of the target */
};

typedef struct {
    iw_fan fan;
    iw_reach_degree degree;
    iw_vector culprit_km;              /* the pierce point of the sighting that set it */
    iw_time since;                     /* no older quiet data counts */
    bool is_young;                     /* a wall was first met then, and may have grown since */
    iw_wall_fix best[IW_REACH_STRIPS]; /* in each strip, that with the least doubt */

    /* For withdrawal: the largest vertical change among walls whose bubbles can reach the target, and a guess
     * at the steepest vertical slope. */
    double depth_m, guessed_slope_mm_km;
    bool is_at_wall; /* one is likely to be on the target, and not merely able to */
} iw_reach;

iw_reach iw_reach_of(const iw_network *network, const iw_threat_model *threat, const iw_target *target,
                     double memory_s);

/* Whether a later sighting would change it. */
bool iw_reach_is_outdated(const iw_reach *self, const iw_sighting *sighting, const iw_threat_model *threat);

/* Whether two walls that were met may be of one disturbance. */
bool iw_sightings_are_kin(const iw_sighting *earlier, const iw_sighting *later,
                          const iw_threat_model *threat);

#endif
