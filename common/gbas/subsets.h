/* Looks for a geometry that an aircraft would accept although the ionosphere could make it unsafe. */
#ifndef IW_GBAS_SUBSETS_H
#define IW_GBAS_SUBSETS_H

#include "gbas/model.h"

/* The distances from the station are cut into stretches of the approach's step. */

/* The stretch that holds the furthest decision point. */
size_t iw_gbas_decision_stretch(const iw_gbas_settings *settings);

/* The worst error of a usable geometry as a share of the tolerable error, so that up to 1 is safe. It covers
 * every subset, approach and height, anywhere within the stretch. Anything up to `least` is given as `least`,
 * and the search ends at the first share above `most`. */
double iw_gbas_stretch_strain(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast, size_t stretch,
                              double least, double most);

#endif
