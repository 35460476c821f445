/* How users fared under a grid: the checks of the ICAO guidance, 3.5.6 and 4.1.5. */
#ifndef IW_SBAS_SCORECARD_H
#define IW_SBAS_SCORECARD_H

#include "sbas/give.h"
#include "sbas/protection.h"
#include "sbas/user_grid.h"

enum {
    IW_TRIANGLE_DECADES = 3, /* from 0.1 m, on both axes */
    IW_TRIANGLE_BINS = 16 * IW_TRIANGLE_DECADES,
    IW_WORST_CASES = 20,
};

typedef struct {
    iw_time time;
    char station[IW_IPP_NAME_SIZE], sat[IW_IPP_NAME_SIZE];
    double lat_deg, lon_deg, elevation_deg;
    double error_m, sigma_m,
        sigmas; /* vertical: measured less broadcast, the UIVE's sigma, and their ratio */
} iw_user_case;

/* Plain data; start from iw_scorecard_empty. A maximum is NAN while there is nothing to take it over. */
typedef struct {
    iw_time day;
    uint64_t delays, corrected, unbounded;
    uint64_t usable; /* corrected, with a UIVE of 15 m or less */
    double squares_m2, error_max_m;
    uint64_t givei_counts[IW_GIVEI_NOT_MONITORED + 1];
    uint64_t positions, available_positions, unbounded_positions;
    double safety_index_max; /* position error over alert limit, while the operation is available */
    double error_to_level_max;
    double aatr_max_tecu_min, roti_max_tecu_min, idi_s;
    uint64_t triangle[IW_TRIANGLE_BINS][IW_TRIANGLE_BINS]; /* by bound, then by error */
    size_t worst_count;
    iw_user_case worst[IW_WORST_CASES]; /* worst first, and one for each station, satellite and day */
} iw_scorecard;

void iw_scorecard_empty(iw_scorecard *self, iw_time day);

/* `found` is NULL where the grid gave no correction. */
void iw_scorecard_add_delay(iw_scorecard *self, const iw_user_case *found);

/* `fix` is NULL where there is none. */
void iw_scorecard_add_position(iw_scorecard *self, const iw_sbas_fix *fix,
                               const iw_sbas_operation *operation);

void iw_scorecard_merge(iw_scorecard *self, const iw_scorecard *other);

/* These are NAN where there is none. The median is over monitored points. */
double iw_scorecard_median_give_m(const iw_scorecard *self);
double iw_scorecard_rms_m(const iw_scorecard *self);
double iw_scorecard_sigmas_max(const iw_scorecard *self);

/* Of all grid points, those with a GIVE under 45 m. */
double iw_scorecard_usable_share(const iw_scorecard *self);

#endif
