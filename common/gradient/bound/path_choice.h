/* Chooses the tracks that are likeliest to have crossed a wall on the target. Leaving one out can only raise
 * a bound, so this is for speed alone. */
#ifndef IW_GRADIENT_BOUND_PATH_CHOICE_H
#define IW_GRADIENT_BOUND_PATH_CHOICE_H

#include "gradient/bound/paths.h"
#include "gradient/network.h"

/* Adds to paths that have been started. Unless `is_whole_sky`, only those to the target's own satellite. */
void iw_paths_choose(iw_paths *paths, const iw_network *network, const iw_neighbours *neighbours, iw_sat own,
                     bool is_whole_sky, iw_time since);

#endif
