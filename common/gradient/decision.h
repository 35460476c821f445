/* The state of one satellite at one site, as a pure function of the evidence (Caamano 2025, figure 2). */
#ifndef IW_GRADIENT_DECISION_H
#define IW_GRADIENT_DECISION_H

#include "gradient/verdict.h"

typedef struct {
    bool has_data;
    bool lock_trouble;         /* now, or within the hold */
    bool detecting;            /* a disturbance that no front explains */
    bool detected_lately;      /* the same, within the hold */
    iw_reason unexplained;     /* why no front does */
    bool front_in_network;     /* a measured one, now or within the hold */
    bool front_may_be_on_site; /* a measured one */
    bool beyond_threat_model;  /* a front that can be on the site may be steeper than the model allows */
    bool near_threat_model;    /* one is steep enough to leave that in doubt */
    bool disturbed;            /* a wall that any line of sight met may reach the site */
    bool at_wall;              /* one is likely to be on it, and need not be the front that was measured */
    bool levels_disagree;
    bool bounded;               /* the stations rule out the threat model's steepest front */
    bool tolerates_unexplained; /* the bound itself accounts for walls that were seen but not measured */
} iw_evidence;

typedef struct {
    iw_state state;
    iw_reason reason;
    iw_time warning_since;
} iw_decision;

/* False where the state is WARNING whatever `bounded` and `levels_disagree` turn out to be. */
bool iw_evidence_needs_bound(const iw_evidence *evidence);

/* A warning lasts at least `hold`.
 * `previous` is NULL for a satellite that has just come into view. */
iw_decision iw_decide(const iw_decision *previous, const iw_evidence *evidence, iw_time now, iw_time hold);

#endif
