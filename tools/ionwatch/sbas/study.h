/* The input that `threat-model` and `assess` share: observations or tables in, epochs of delays out. */
#ifndef IW_TOOLS_SBAS_STUDY_H
#define IW_TOOLS_SBAS_STUDY_H

#include "sbas/checkpoint.h"
#include "sbas/result_files.h"
#include "station_input.h"

typedef struct {
    iw_sbas_settings sbas;
    iw_station_input stations;
    iw_checkpoint checkpoint;
    char *user_paths[64];
    size_t user_path_count;
    const char *network_names; /* with commas between; NULL for all */
    double truth_sigma_max_m;
    bool needs_no_mask;
    iw_option options[8]; /* for an iw_usage; it points into this struct */
    json_t *notes;        /* the warnings, for the report */
} iw_study;

typedef struct {
    iw_study_epoch epoch;
    const iw_igps *mask;                 /* --igps, or the points that the network can see */
    double aatr_tecu_min, roti_tecu_min; /* the highest of any window that has just ended, or NAN */
} iw_study_step;

typedef struct {
    const char *task; /* names the progress line */
    void (*take)(void *context, const iw_study_step *step);
    iw_transfer_function transfer;
    void *context;
} iw_study_job;

/* Call before the command line is parsed. */
void iw_study_init(iw_study *self, int argc, char **argv);

/* As iw_result_files_check, against all that the study reads, and `other_input`, which may be NULL. */
bool iw_study_check_files(const iw_study *self, iw_operands paths, const iw_result_file *files,
                          const char *other_input, iw_error *error);

/* The SBAS settings must be loaded. */
bool iw_study_run(iw_study *self, iw_operands paths, const iw_study_job *job, iw_error *error);

void iw_study_clear(iw_study *self, bool finished);

#endif
