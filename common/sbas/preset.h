/* The parameters of an SBAS's grid, from an INI file. Those of deploy/profiles/sbas are built in. */
#ifndef IW_SBAS_PRESET_H
#define IW_SBAS_PRESET_H

#include "base/error.h"
#include "sbas/detector.h"
#include "sbas/fit.h"

#define IW_PRESET_DEFAULT "waas-cy18"
#define IW_SYSTEM_LETTERS "GECJR"

enum {
    IW_FILTER_STATIONS_MAX = 64,
    IW_FILTER_CORNERS_MAX = 8,
};

/* Drops these stations' pierce points that lie south of the line (Sparks 2022, section 3). */
typedef struct {
    char stations[IW_FILTER_STATIONS_MAX][IW_IPP_NAME_SIZE];
    size_t station_count;
    iw_geodetic corners[IW_FILTER_CORNERS_MAX]; /* from west to east */
    size_t corner_count;
} iw_filter_line;

typedef struct {
    iw_fit_settings fit;
    iw_trip_settings irregularity;
    iw_storm_settings extreme, moderate;
    iw_filter_line filter;
    double elevation_mask_deg;
    double bias_sigma_max_m;     /* a delay whose biases are less sure than this is left out */
    double give_floor_m;         /* where the mask gives none */
    double undersampled_sigma_m; /* where there is no threat model */
    double depletion_sigma_m;    /* added to the GIVE by night, local time */
    double step_max_s;           /* updates further apart always have a gap between them */
    double lost_point_hold_s;    /* how long a disturbed point that is no longer seen delays recovery */
    double period_s;             /* between the updates that are made from observations */
    char systems[8];             /* letters of the constellations that those use */
    uint64_t text_checksum;      /* of the file */
} iw_preset;

/* `name` is a built-in preset or a file; NULL for the default. */
bool iw_preset_load(iw_preset *self, const char *name, iw_error *error);

/* One or more of IW_SYSTEM_LETTERS. */
bool iw_systems_are_valid(const char *letters);

/* Fails where the preset's fit needs a column that the table at `path` lacks. */
bool iw_preset_can_fit(const iw_preset *self, const iw_ipp *ipp, const char *path, iw_error *error);

/* Whether a delay may enter the fits: its biases have settled, and its place is admitted. */
bool iw_preset_finds_settled(const iw_preset *self, const iw_ipp *ipp);
bool iw_preset_admits_place(const iw_preset *self, const iw_ipp *ipp);
bool iw_preset_admits(const iw_preset *self, const iw_ipp *ipp);

#endif
