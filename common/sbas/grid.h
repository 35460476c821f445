/* The SBAS grid: calibrated delays in; grid delays, GIVEs and storm state out (Sparks 2022, Figure 2). */
#ifndef IW_SBAS_GRID_H
#define IW_SBAS_GRID_H

#include "sbas/igp.h"
#include "sbas/preset.h"
#include "sbas/transfer.h"
#include "sbas/undersampled.h"

/* Why a point has its GIVE. Those before IW_GIVE_EXTREME_STORM are not monitored. The feed carries these
 * numbers. */
typedef enum {
    IW_GIVE_TOO_FEW_POINTS,
    IW_GIVE_SINGULAR,
    IW_GIVE_ONE_STATION,
    IW_GIVE_OUT_OF_RANGE,
    IW_GIVE_EXTREME_STORM,
    IW_GIVE_TRIPPED,
    IW_GIVE_FITTED,
} iw_give_reason;

/* What was not computed is NAN. */
typedef struct {
    double lat_deg, lon_deg;
    size_t points;
    double fit_radius_km, rcm;
    double delay_m, sigma_formal_m;
    double chi2, irregularity;
    bool tripped;
    double igd_m;
    int givei;
    iw_give_reason reason;
} iw_grid_point;

typedef struct {
    iw_time time;
    double ipm; /* NAN where no point has a fit */
    double idi_s;
    iw_storm_state esd, msd;
    bool has_threat_model;
    unsigned iodi;               /* 0 to 3; moves on when the mask changes */
    const iw_grid_point *points; /* in the mask's order */
    size_t count;
} iw_grid_update;

typedef struct {
    iw_trip_detector detector;
    iw_time last_seen;
    double last_irregularity;
} iw_point_memory;

enum {
    IW_GRID_STEPS_KEPT = 5
};

/* With an iw_point_memory for each point, all that the grid remembers. Plain data, to save and restore. */
typedef struct {
    iw_time last_time; /* 0 before the first update */
    double last_ipm;
    double steps_s[IW_GRID_STEPS_KEPT]; /* between the latest updates, newest first; 0 where there is none */
    double idi_s;
    size_t mask_size;
    unsigned iodi;
    iw_storm_detector extreme, moderate;
} iw_grid_memory;

typedef struct iw_grid iw_grid;

/* Copies the preset. `threat` must outlive the grid; where it is NULL, the preset's constant stands in. */
iw_grid *iw_grid_new(const iw_preset *preset, const iw_undersampled_model *threat);
void iw_grid_destroy(iw_grid *self);

/* From now on new points start tripped, and so does every detector if the next update follows none, or
 * follows so late that a storm may have come unseen. */
void iw_grid_start_cautiously(iw_grid *self);

/* Appends those points of `igps` that the grid lacks. */
void iw_grid_extend(iw_grid *self, const iw_igps *igps);
const iw_igps *iw_grid_mask(const iw_grid *self);

/* Times must rise. The result is valid until the grid is next changed. */
const iw_grid_update *iw_grid_process(iw_grid *self, const iw_ipp_epoch *epoch);

/* The fit behind a point of the latest update. */
const iw_fit *iw_grid_fit(const iw_grid *self, size_t index);

/* Both may be written to. `index` is the point's place in the mask. */
iw_grid_memory *iw_grid_memory_of(iw_grid *self);
iw_point_memory *iw_grid_point_memory(iw_grid *self, size_t index);

/* Gives a grid with no mask yet the mask and the memory of another. */
void iw_grid_copy_memory(iw_grid *self, const iw_grid *other);

/* Saves or loads the mask and all that the grid remembers. */
void iw_grid_transfer(iw_grid *self, iw_transfer *transfer);

/* "too-few-points", "singular", "one-station", "out-of-range", "extreme-storm", "tripped" or "fitted". */
const char *iw_give_reason_name(iw_give_reason reason);

#endif
