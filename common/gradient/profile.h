/* A region as data: threat model, monitor settings, overbound table, and optionally stations and sites. */
#ifndef IW_GRADIENT_PROFILE_H
#define IW_GRADIENT_PROFILE_H

#include "gnss/place.h"
#include "gradient/overbound.h"
#include "gradient/threat_model.h"
#include "station/level_pair.h"

enum {
    IW_TABLE_NAME_SIZE = 200
};

typedef struct {
    double reach_km;           /* stations further than this from a site say nothing about it */
    double memory_s;           /* of each station's rates */
    double hold_s;             /* the shortest warning */
    double lock_elevation_deg; /* above this, a loss of lock is evidence of disturbance */
    iw_quiet_sky quiet_sky;    /* each part is 0 where the thresholds are to give it */
    double site_radius_km;     /* a bound also covers pierce points this far from the site's */
    double bound_floor_mm_km;  /* no bound is lower */
} iw_monitor_settings;

/* A gentler threat model for the hours of daylight, in local solar time. */
typedef struct {
    double slope_max_mm_km; /* 0: there is none */
    double sunrise_h, sunset_h;
    double morning_margin_h; /* bubbles outlast the sunrise */
} iw_day_model;

typedef struct {
    char name[IW_PLACE_NAME_SIZE];
    iw_threat_model threat;
    iw_geodetic direction_centre; /* the threat model's directions hold within the radius of this place */
    double direction_radius_km;   /* 0: everywhere */
    bool follows_magnetic_east;   /* beyond that radius, fronts drift along the lines of constant dip */
    iw_day_model day;
    iw_monitor_settings monitor;
    char overbound_names[IW_METHOD_COUNT][IW_TABLE_NAME_SIZE]; /* built in, or files beside the profile */
    iw_overbound *overbounds[IW_METHOD_COUNT]; /* NULL: every overbound is the steepest slope */
    iw_places stations;                        /* positions for files that give none */
    bool has_rough_positions; /* good enough to simulate, but not to judge a station's own by */
    iw_places sites;
} iw_profile;

/* As iw_profile_load, without the overbound tables: for deriving them. */
iw_profile *iw_profile_load_untabled(const char *name_or_path, iw_error *error);

/* A built-in profile by name, or else a file. */
iw_profile *iw_profile_load(const char *name_or_path, iw_error *error);
void iw_profile_destroy(iw_profile *self);

/* The stations whose positions are surveyed: all of the profile's, or none. */
const iw_places *iw_profile_surveyed(const iw_profile *self);

/* Whether the day's model holds at a point of the unit sphere, from `time` until `span` later. */
bool iw_profile_is_day(const iw_profile *self, iw_vector point, iw_time time, iw_time span);

/* The threat model for the pierce points of a place on the unit sphere. */
iw_threat_model iw_profile_threat_at(const iw_profile *self, iw_vector point);

#endif
