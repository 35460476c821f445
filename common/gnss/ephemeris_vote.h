/* Finds ephemerides that are sound in themselves but are not this satellite's. Merged broadcast files hold
 * them, singly and in runs of several hours. */
#ifndef IW_GNSS_EPHEMERIS_VOTE_H
#define IW_GNSS_EPHEMERIS_VOTE_H

#include <stddef.h>

#include "gnss/ephemeris.h"

/* Healthy ephemerides that agree are chained into tracks. One is outvoted where another track, at least as
 * long as its own, reaches its time. `ephemerides` are plausible, of one satellite, and in time order. */
void iw_ephemerides_vote(const iw_ephemeris *ephemerides, size_t count, bool *is_outvoted);

#endif
