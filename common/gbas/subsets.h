/* Looks for a geometry that an aircraft would accept although the ionosphere could make it unsafe. */
#ifndef IW_GBAS_SUBSETS_H
#define IW_GBAS_SUBSETS_H

#include "gbas/model.h"

/* The distances from the station are cut into stretches of the approach's step. */
size_t iw_gbas_stretch_count(const iw_gbas_settings *settings);

/* Covers every subset, approach and height, anywhere within the stretch. */
bool iw_gbas_stretch_is_safe(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast, size_t stretch);

#endif
