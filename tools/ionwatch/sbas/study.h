/* What `threat-model` and `assess` share: their options and files, and epochs of delays from their input. */
#ifndef IW_TOOLS_SBAS_STUDY_H
#define IW_TOOLS_SBAS_STUDY_H

#include "cluster/checkpoint.h"
#include "sbas/result_files.h"
#include "sbas/service.h"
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
    long threads;
    iw_result_file files[4];
    json_t *command_line;
    json_t *notes; /* the warnings, for the report */
} iw_study;

typedef struct {
    iw_study_epoch epoch;
    const iw_igps *mask;                 /* --igps, or the points that the network can see */
    double aatr_tecu_min, roti_tecu_min; /* the highest of any window that has just ended, or NAN */
} iw_study_step;

typedef struct {
    const char *task; /* names the progress line */
    void (*take)(void *context, const iw_study_step *step);
    iw_transfer_function transfer;  /* for the checkpoint */
    iw_transfer_function hand_over; /* for iw_ranks_gather, where the command runs on ranks */
    void *context;
} iw_study_job;

typedef struct {
    const char *name, *synopsis, *description;
    const iw_option *options;                          /* its own */
    const char *(*find_conflict)(const void *context); /* among the options; NULL if there is none */
    bool (*perform)(void *context, iw_operands paths, iw_error *error);
    void *context;
} iw_study_command;

/* Parses the command line, performs the command and returns its exit status. `self` starts zeroed but for the
 * functions that fill its `files`, and is cleared afterwards. */
int iw_study_main(iw_study *self, const iw_study_command *command, int argc, char **argv);

/* Loads the SBAS settings. Checks `files` against all that the study reads, and `other_input`, which may be
 * NULL. */
bool iw_study_prepare(iw_study *self, iw_operands paths, const char *other_input, iw_error *error);

bool iw_study_run(iw_study *self, iw_operands paths, const iw_study_job *job, iw_error *error);

/* Adds the notes and the command line to a report's JSON, and fills `files` from the report. */
bool iw_study_write(const iw_study *self, json_t *json, const void *report, iw_error *error);

#endif
