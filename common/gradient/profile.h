/* A region as data: threat model, monitor settings, overbound table, and optionally stations and sites. */
#ifndef IW_GRADIENT_PROFILE_H
#define IW_GRADIENT_PROFILE_H

#include "gnss/place.h"
#include "gradient/threat_model.h"

typedef struct {
    char name[IW_PLACE_NAME_SIZE];
    iw_threat_model threat;
    iw_places stations; /* positions for files that give none */
    iw_places sites;
} iw_profile;

/* A built-in profile by name (world, brazil, conus, germany, sao-paulo), or else a file. */
iw_profile *iw_profile_load(const char *name_or_path, iw_error *error);
void iw_profile_destroy(iw_profile *self);

#endif
