/* A region as data: threat model, monitor settings, overbound table, and optionally stations and sites. */
#ifndef IW_GRADIENT_PROFILE_H
#define IW_GRADIENT_PROFILE_H

#include "gnss/place.h"
#include "gradient/overbound.h"
#include "gradient/threat_model.h"

enum {
    IW_TABLE_NAME_SIZE = 200
};

typedef struct {
    double reach_km;             /* stations further than this from a site say nothing about it */
    double memory_s;             /* of each station's rates */
    double hold_s;               /* the shortest warning */
    double lock_elevation_deg;   /* above this, a loss of lock is evidence of disturbance */
    double quiet_gradient_mm_km; /* sigma of the quiet vertical gradient, in each direction */
    double quiet_roughness_m;    /* sigma of the quiet vertical delay about a plane */
    double site_radius_km;       /* a bound also covers pierce points this far from the site's */
    double bound_floor_mm_km;    /* no bound is lower */
} iw_monitor_settings;

typedef struct {
    char name[IW_PLACE_NAME_SIZE];
    iw_threat_model threat;
    iw_geodetic direction_centre; /* the threat model's directions hold within the radius of this place */
    double direction_radius_km;   /* 0: everywhere */
    iw_monitor_settings monitor;
    char overbound_names[IW_METHOD_COUNT][IW_TABLE_NAME_SIZE]; /* built in, or files beside the profile */
    iw_overbound *overbounds[IW_METHOD_COUNT]; /* NULL: every overbound is the steepest slope */
    iw_places stations;                        /* positions for files that give none */
    iw_places sites;
} iw_profile;

/* As iw_profile_load, without the overbound tables: for deriving them. */
iw_profile *iw_profile_load_untabled(const char *name_or_path, iw_error *error);

/* A built-in profile by name (world, brazil, conus, germany, sao-paulo), or else a file. */
iw_profile *iw_profile_load(const char *name_or_path, iw_error *error);
void iw_profile_destroy(iw_profile *self);

/* The threat model for the pierce points of a place on the unit sphere. */
iw_threat_model iw_profile_threat_at(const iw_profile *self, iw_vector point);

#endif
