/* Protection levels, and the worst error that the ionosphere can cause unseen. */
#ifndef IW_GBAS_PROTECTION_H
#define IW_GBAS_PROTECTION_H

#include "gbas/solution.h"

/* Each is the largest over the approaches, and infinite where the satellites fix no position. */
typedef struct {
    double vpl_h0_m, vpl_h1_m, vpl_ephemeris_m;
    double vpl_m, lpl_m;
    double miev_m;
} iw_gbas_protection;

/* With every satellite in use, and B-values of zero. */
iw_gbas_protection iw_gbas_protect(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast,
                                   iw_gbas_position position);

/* max |s_k| x P_k + K_md_e sigma */
double iw_gbas_ephemeris_level_m(const iw_gbas_model *model, const iw_gbas_broadcast *broadcast,
                                 const double *gains, double sigma_m, double distance_km);

/* MIEV: the largest vertical error from fronts on any two satellites, given each one's range error. */
double iw_gbas_worst_error_m(const iw_gbas_model *model, const double *gains, const double *errors_m);

#endif
