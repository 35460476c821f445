/* A search is too dear for every epoch, so a bound is derived to hold until the satellite's next turn. A
 * sighting that concerns it ends the turn at once. */
#ifndef IW_GRADIENT_BOUND_HELD_BOUND_H
#define IW_GRADIENT_BOUND_HELD_BOUND_H

#include "gradient/bound/bound.h"

/* Verdicts depend on no search older than this and the hold, so a restart can repeat them. Every length of
 * turn divides it. */
#define IW_SITE_MEMORY (12 * IW_MINUTE)

/* Starts zeroed. */
typedef struct {
    iw_target target; /* that it was derived for */
    iw_reach reach;
    iw_bound bound;
    bool is_derived; /* or else only the target and the reach are known */
    bool is_sighted; /* something was sighted near the target */
    iw_time checked, turn_end, hint_end;
} iw_held_bound;

/* What decides a satellite's turns at one site. */
typedef struct {
    iw_sat sat;
    iw_time site_offset; /* taking turns spreads the work over the epochs */
    size_t track_count;  /* stations times satellites, which the work grows with */
    iw_time step;        /* between epochs */
    iw_time valid_for;
} iw_turns;

/* Whether it covers this epoch's validity, and nothing has been sighted since that could change it. */
bool iw_held_bound_stands(iw_held_bound *self, const iw_network *network, const iw_threat_model *threat,
                          const iw_turns *turns);

/* Starts a turn. Returns the span that its target must cover. */
iw_time iw_held_bound_renew(iw_held_bound *self, iw_time now, const iw_turns *turns);

/* Then takes that target, and finds what can reach it. */
void iw_held_bound_aim(iw_held_bound *self, const iw_target *target, const iw_network *network,
                       const iw_threat_model *threat, double memory_s);

/* The model's slope holds for any time, so where a search found nothing lower, the next turn is skipped. */
void iw_held_bound_rest(iw_held_bound *self, const iw_turns *turns);

#endif
