/* The weighted least-squares position, and how it changes when a satellite is lost. */
#ifndef IW_GBAS_SOLUTION_H
#define IW_GBAS_SOLUTION_H

#include "gbas/model.h"

/* Each row of S = inverse(G'WG) G'W says how range errors move the position along one axis. */
typedef struct {
    size_t count;
    double variances_m2[IW_GBAS_SATS_MAX];
    double east[IW_GBAS_SATS_MAX], north[IW_GBAS_SATS_MAX], up[IW_GBAS_SATS_MAX];
    double residual[IW_GBAS_SATS_MAX][IW_GBAS_SATS_MAX]; /* W - W G S */
} iw_gbas_solution;

/* One combination of the rows of S. */
typedef struct {
    double gains[IW_GBAS_SATS_MAX];
    double variance_m2;
} iw_gbas_projection;

/* False where the satellites fix no position. */
bool iw_gbas_solve(iw_gbas_solution *self, const iw_gbas_model *model, const iw_gbas_broadcast *broadcast,
                   iw_gbas_position position);

/* The error above the glide path: S_up + S_along tan(glide). */
void iw_gbas_project_vertical(const iw_gbas_solution *self, double heading_deg, double glide_deg,
                              iw_gbas_projection *projection);
void iw_gbas_project_lateral(const iw_gbas_solution *self, double heading_deg,
                             iw_gbas_projection *projection);

#endif
