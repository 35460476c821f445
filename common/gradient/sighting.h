/* What lines of sight have met: walls, single detections and lost lock. These are facts, in or out of the
 * threat model, and no earlier quiet data overrules them. */
#ifndef IW_GRADIENT_SIGHTING_H
#define IW_GRADIENT_SIGHTING_H

#include <stddef.h>

#include "gnss/satellite.h"
#include "gradient/step.h"

typedef enum {
    IW_SIGHTING_DETECTION, /* a rate over its limit, which may be a false alarm */
    IW_SIGHTING_LOCK,      /* a burst of slips, or lost lock */
    IW_SIGHTING_JUMP,      /* one large rate, where the next is too long to wait for */
    IW_SIGHTING_WALL,
} iw_sighting_kind;

typedef struct {
    iw_sighting_kind kind;
    iw_time time, expires;
    iw_vector station; /* on the unit sphere */
    iw_vector pierce_km, velocity_m_s;
    double rate_max_mm_s; /* that a wall can have made; INFINITY for lost lock */
    double obliquity;
    double change_m; /* of the slant delay, since its rates last changed sign or fell calm */
    bool is_first;   /* of its kind, in an unbroken run on its line of sight */
    bool is_new;     /* a first one with no earlier wall near it: the disturbance may just have been born */
} iw_sighting;

/* Oldest first. Starts zeroed; release `items` with free(). */
typedef struct {
    iw_sighting *items;
    size_t count, capacity;
} iw_sightings;

/* What one line of sight needs in order to judge its next step. Starts zeroed. */
typedef struct {
    iw_time strong_until; /* the end of the last step beyond IW_WALL_LIMITS */
    iw_time fallen_until; /* the end of the last step by which the delay had fallen by IW_DIP_M */
    iw_time detected;
    double change_m;
    double
        surplus_m; /* the part of it beyond the limit; at most one more limit a step, so a slip adds little */
    iw_sighting_kind kind;
    iw_time reported;     /* the time of the last sighting */
    double rate_max_mm_s; /* of that one */
    bool is_sure;
    unsigned run; /* sightings in a row */
} iw_sighting_memory;

/* `hold_s` is how long a mere detection counts. */
void iw_sightings_take_step(iw_sightings *self, iw_sighting_memory *memory, iw_vector station,
                            const iw_step *step, double hold_s);
void iw_sightings_take_lost_lock(iw_sightings *self, iw_sighting_memory *memory, iw_vector station,
                                 const iw_sight *sight, iw_time time);

void iw_sightings_expire(iw_sightings *self, iw_time now);

/* False for a detection that noise can have made. */
bool iw_sighting_is_sure(const iw_sighting *self);

static inline bool iw_sighting_is_wall(const iw_sighting *self)
{
    return self->kind >= IW_SIGHTING_JUMP;
}

#endif
