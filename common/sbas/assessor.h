/* Measures users' delays against a grid, day by day. */
#ifndef IW_SBAS_ASSESSOR_H
#define IW_SBAS_ASSESSOR_H

#include "sbas/depletion.h"
#include "sbas/scorecard.h"

typedef enum {
    IW_ASSESS_LEAVING_ONE_OUT, /* each network station is a user of a grid made without it */
    IW_ASSESS_USERS,           /* the users, under the whole network's grid */
    IW_ASSESS_BROADCAST,       /* every station, under the messages given to iw_assessor_hear */
} iw_assessment_kind;

typedef struct {
    iw_assessment_kind kind;
    const iw_preset *preset;
    const iw_undersampled_model *threat; /* may be NULL */
    iw_sbas_operation operation;
    double truth_sigma_max_m, depletion_depth_min_m, udre_m;
    bool misses_update; /* users hold the update before the latest */
    size_t threads;
} iw_assessment_options;

typedef struct {
    iw_scorecard *days;
    size_t day_count, day_capacity;
    uint64_t doubtful_delays; /* too low or too unsure to stand for a user's */
    iw_depletions depletions;
} iw_assessment;

typedef struct iw_assessor iw_assessor;

/* What the options point to must outlive the assessor. */
iw_assessor *iw_assessor_new(const iw_assessment_options *options);
void iw_assessor_destroy(iw_assessor *self);

/* Give each message before the first epoch that follows it. */
void iw_assessor_hear(iw_assessor *self, const iw_ems_record *record);

/* Times must rise, and the mask may only grow. The indices are the network's highest, or NAN. */
void iw_assessor_add(iw_assessor *self, const iw_study_epoch *epoch, const iw_igps *mask,
                     double aatr_tecu_min, double roti_tecu_min);

/* Add nothing afterwards. Valid for the assessor's life. */
const iw_assessment *iw_assessor_finish(iw_assessor *self);

/* What was heard is not part of it: give the messages again. */
void iw_assessor_transfer(iw_assessor *self, iw_transfer *transfer);

#endif
