/* The undersampled threat model as the grid uses it, and its file. docs/sbas-assessment.md describes both. */
#ifndef IW_SBAS_UNDERSAMPLED_H
#define IW_SBAS_UNDERSAMPLED_H

#include <jansson.h>

#include "sbas/igp.h"
#include "sbas/preset.h"

#define IW_SIGMAS_BOUNDED 5.33
#define IW_THREAT_RADIUS_STEP_KM 50.0

enum {
    IW_THREAT_ROWS_MAX = 121, /* of fit radius, up to the 6000 km that a preset allows */
    IW_THREAT_COLUMNS = 20,   /* of the metric, from 0 to 1 */
};

typedef enum {
    IW_BRANCH_QUIET,
    IW_BRANCH_DISTURBED,
    IW_BRANCH_COUNT,
} iw_branch;

/* For the adaptive fit it holds rules; for any other, the tables. */
typedef struct {
    bool has_rules;
    iw_fit_rule rules[IW_RULE_COUNT];
    iw_metric metric;
    size_t row_count;
    double sigma_m[IW_BRANCH_COUNT][IW_THREAT_ROWS_MAX][IW_THREAT_COLUMNS];
    iw_igps region; /* the mask that it was built on */
} iw_undersampled_model;

/* Refuses a model that was built for other fits or detectors than the preset's. Sets in the preset what the
 * model decides: its metric, or its rules. */
iw_undersampled_model *iw_undersampled_load(const char *path, iw_preset *preset, iw_error *error);
void iw_undersampled_destroy(iw_undersampled_model *self);

/* A new reference to all that iw_undersampled_load reads. */
json_t *iw_undersampled_to_json(const iw_undersampled_model *self, const iw_preset *preset);

/* The variance behind the GIVE, from the fit's own inflated variance. */
double iw_undersampled_bound_m2(const iw_undersampled_model *self, const iw_fit *fit, double inflated_m2,
                                bool disturbed);

bool iw_undersampled_covers(const iw_undersampled_model *self, iw_igp igp);

/* A cell holds the values above its lower edges, up to and with its upper ones. */
size_t iw_threat_row(double radius_km);
size_t iw_threat_column(double metric);

/* Sakai's Figure 12: level, rising between the first two thresholds, then level again. */
double iw_rule_bound_m(const iw_fit_rule *rule, double metric);

/* "quiet" or "disturbed". */
const char *iw_branch_name(iw_branch branch);

#endif
