/* What a campaign counts. Every part adds up, so the result is the same on any number of threads or ranks. */
#ifndef IW_SIM_CAMPAIGN_SCORE_H
#define IW_SIM_CAMPAIGN_SCORE_H

#include "gradient/overbound.h"
#include "gradient/verdict.h"
#include "sbas/transfer.h"
#include "sim/campaign/tally.h"

/* Of satellite-epochs at one site. */
typedef struct {
    uint64_t states[IW_STATE_COUNT];
    uint64_t reasons[IW_REASON_COUNT];
    uint64_t under_model; /* only these can mislead about a wall that is no steeper than the model */
    uint64_t withdrawn;
    uint64_t misleading; /* the wall was steeper than the bound, at the epoch or when its validity ended */
    iw_tally bounds_mm_km;
} iw_epoch_score;

typedef enum {
    IW_SITUATION_QUIET,   /* quiet nights, above 10 degrees and after the first hour */
    IW_SITUATION_ON_WALL, /* a wall of the threat model on the site */
    IW_SITUATION_OUTSIDE, /* a wall beyond the threat model on the site, for which nothing is promised */
    IW_SITUATION_MET, /* of those, one that is no steeper or deeper than the model, and that a station has met
                       */
    IW_SITUATION_STEEPER,      /* of those beyond it, one that is steeper */
    IW_SITUATION_MUCH_STEEPER, /* by a tenth or more */
    IW_SITUATION_COUNT,
} iw_situation;

typedef struct {
    iw_epoch_score epochs[IW_SITUATION_COUNT];
    iw_tally slope_to_bound; /* on a wall of the threat model, where the bound is under the maximum */
    uint64_t arrivals;       /* of such walls */
    iw_tally lead_s;         /* for those that came after the feed had left MDG: by how long */
    iw_tally lag_s;          /* for those that it left MDG for only later. The MDG covered the rest */
} iw_site_score;

typedef enum {
    IW_ERROR_SPEED,
    IW_ERROR_DIRECTION,
    IW_ERROR_SLOPE,
    IW_ERROR_WIDTH,
    IW_ERROR_KINDS,
} iw_error_kind;

typedef struct {
    uint64_t clean_walls, clean_walls_estimated;
    uint64_t fronts, fronts_within_paper; /* speed and direction within the paper's largest errors */
    uint64_t overbounds, overbounds_low;  /* station-epochs */
    iw_tally first[IW_ERROR_KINDS];       /* when first published; the width is not known then */
    iw_tally final[IW_ERROR_KINDS];

    /* All above is plain data. */
    iw_slope_error *slope_errors; /* each station's lowest, over the life of its estimate */
    size_t slope_error_count, slope_error_capacity;
} iw_estimate_score;

/* A trial's first misleading epoch, in words. */
typedef struct {
    char text[192];
} iw_misleading_trial;

typedef struct {
    size_t site_count;
    iw_site_score *sites;
    iw_estimate_score estimates;
    iw_misleading_trial *misleading_trials;
    size_t misleading_trial_count, misleading_trial_capacity;
} iw_score;

iw_score *iw_score_new(size_t site_count);
void iw_score_destroy(iw_score *self);
void iw_score_merge(iw_score *self, const iw_score *other);

/* Sorts the slope errors, so that the order of the trials leaves no trace. */
void iw_score_settle(iw_score *self);

/* Loading replaces what a score of as many sites holds. */
void iw_score_transfer(iw_score *self, iw_transfer *transfer);

/* Epochs that misled about a wall of the threat model or one that was met, at all sites. */
uint64_t iw_score_misleading(const iw_score *self);

void iw_estimate_score_add_error(iw_estimate_score *self, iw_slope_error error);
void iw_score_add_misleading_trial(iw_score *self, iw_misleading_trial trial);

#endif
