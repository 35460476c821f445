/* The largest residuals of storm data by geometry, and the threat model that follows from them. */
#ifndef IW_SBAS_THREAT_TALLY_H
#define IW_SBAS_THREAT_TALLY_H

#include "sbas/deprivation.h"
#include "sbas/undersampled.h"

typedef struct {
    unsigned schemes;
    iw_metric metric;         /* of the table, or of the adaptive fit's last rule */
    double lifetime_s;        /* a fit answers for users until this much later */
    double margin;            /* multiplies every residual */
    double pooled_share;      /* no value rests on a smaller share of the undeprived fits */
    double truth_sigma_max_m; /* a delay that is less sure serves no user */
    size_t threads;
} iw_threat_options;

/* One user's residual from one fit. */
typedef struct {
    double need; /* sigma_undersampled squared, or for a rule the bound in metres; 0 where there is none */
    iw_time time;
    double age_s;
    double igp_lat_deg, igp_lon_deg;
    char station[IW_IPP_NAME_SIZE], sat[IW_IPP_NAME_SIZE];
    double lat_deg, lon_deg;
    double residual_m, fit_sigma_m;
    double radius_km, metric;
    iw_scheme scheme;
} iw_threat_witness;

typedef struct {
    uint64_t residuals, undeprived_residuals;
    iw_threat_witness worst;
} iw_threat_cell;

enum {
    IW_RULE_BINS = 1024,
    IW_THREAT_CELLS = IW_BRANCH_COUNT * IW_THREAT_ROWS_MAX * IW_THREAT_COLUMNS,
};

/* Plain data; starts zeroed. */
typedef struct {
    iw_time first_time, last_time;
    uint64_t updates, stormy_updates, moderate_updates, extreme_updates;
    uint64_t fits, tripped_fits;
    uint64_t aged_residuals;
    double fresh_residual_max_m, aged_residual_max_m; /* of undeprived fits */
    double rate_max_mm_s;                             /* of a grid delay, from an update that did not trip */
    iw_threat_cell cells[IW_THREAT_CELLS];
} iw_threat_tally;

/* Adds counts, and keeps the greater need or, of two equal ones, the earlier. */
void iw_threat_cell_merge(iw_threat_cell *self, const iw_threat_cell *other);

/* Adds what a search of other updates has found. The counts of updates, which every search has, stay. */
void iw_threat_tally_merge(iw_threat_tally *self, const iw_threat_tally *other);

/* Zeroes what that merge adds up, once another tally holds it. */
void iw_threat_tally_forget_counts(iw_threat_tally *self);

/* Where a fit's residuals go in `cells`. */
size_t iw_threat_table_cell(iw_branch branch, size_t row, size_t column);
size_t iw_threat_rule_cell(size_t rule, double metric);

/* The metric at the upper edge of a rule's bin. */
double iw_threat_rule_edge(size_t bin);

/* Why a cell of the table has its value. */
typedef enum {
    IW_CELL_UNKNOWN,  /* no data reach this far: the preset's constant, or more */
    IW_CELL_BORROWED, /* too few data: that of a worse geometry */
    IW_CELL_MEASURED,
} iw_cell_basis;

typedef struct {
    const iw_threat_witness *witness; /* in the tally */
    size_t group;                     /* the branch, or the rule */
} iw_critical_cell;

typedef struct {
    iw_undersampled_model model; /* its region is left empty */
    iw_cell_basis basis[IW_BRANCH_COUNT][IW_THREAT_ROWS_MAX][IW_THREAT_COLUMNS];
    uint64_t residuals;
    bool saw_storm; /* without one, the disturbed branch is unknown */
    size_t critical_count;
    iw_critical_cell critical[IW_THREAT_CELLS]; /* those above every better geometry's, largest first */
} iw_threat_result;

/* False where the data are too few for any cell. `result` starts zeroed. */
bool iw_threat_conclude(const iw_threat_tally *tally, const iw_preset *preset,
                        const iw_threat_options *options, iw_threat_result *result);

#endif
