/* Plasma depletions along the arcs of single stations, and whether the broadcast bounded them (ICAO guidance,
 * 4.3.5). */
#ifndef IW_SBAS_DEPLETION_H
#define IW_SBAS_DEPLETION_H

#include "sbas/ipp.h"
#include "sbas/transfer.h"

typedef struct {
    char station[IW_IPP_NAME_SIZE], sat[IW_IPP_NAME_SIZE];
    iw_time start, deepest, end;
    double lat_deg, lon_deg; /* where it was deepest */
    double depth_m;          /* vertical, below the line between its rims */
    double sigmas_max;       /* of the user's error inside it; NAN if there was no correction */
} iw_depletion;

typedef struct iw_depletion_arc iw_depletion_arc;

/* Starts zeroed but for the least depth; release with iw_depletions_clear. */
typedef struct {
    double depth_min_m;
    iw_depletion *items;
    iw_depletion_arc *arcs; /* sorted by station and satellite */
    size_t count, capacity, arc_count, arc_capacity;
} iw_depletions;

/* Times must not fall. `sigmas` is the user's error in sigmas, or NAN. */
void iw_depletions_add(iw_depletions *self, iw_time time, const iw_ipp *ipp, double sigmas);

/* Ends every arc, and puts the deepest first. */
void iw_depletions_finish(iw_depletions *self);

void iw_depletions_transfer(iw_depletions *self, iw_transfer *transfer);
void iw_depletions_clear(iw_depletions *self);

#endif
