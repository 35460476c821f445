/* The part of a run's summary that is about the SBAS grid and the stations' indices. */
#ifndef IW_ENGINE_SBAS_TALLY_H
#define IW_ENGINE_SBAS_TALLY_H

#include "engine/activity.h"
#include "sbas/give.h"
#include "sbas/grid.h"

typedef struct {
    double value;
    iw_time time; /* 0 while there is none */
    char station[IW_STATION_NAME_SIZE];
} iw_peak;

/* Starts zeroed. */
typedef struct {
    size_t update_count, point_count;
    size_t moderate_count, extreme_count; /* updates with that detector tripped */
    size_t givei_counts[IW_GIVEI_NOT_MONITORED + 1];
    bool has_threat_model;
    double idi_s;
    iw_peak ipm, aatr, roti;
} iw_sbas_tally;

void iw_sbas_tally_add_grid(iw_sbas_tally *self, const iw_grid_update *update);
void iw_sbas_tally_add_indices(iw_sbas_tally *self, const iw_indices_update *update);
void iw_sbas_tally_print(const iw_sbas_tally *self, FILE *stream);

/* "; median GIVE 15 m", or nothing where no point was monitored. */
void iw_sbas_tally_print_give(const iw_sbas_tally *self, FILE *stream);

#endif
