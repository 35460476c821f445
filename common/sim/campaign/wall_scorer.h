/* Scores the fronts that the monitor estimates in one trial against the truth (Caamano 2025, eq. 5). */
#ifndef IW_SIM_CAMPAIGN_WALL_SCORER_H
#define IW_SIM_CAMPAIGN_WALL_SCORER_H

#include "gradient/monitor.h"
#include "sim/campaign/scene.h"
#include "sim/campaign/score.h"

typedef struct iw_wall_scorer iw_wall_scorer;

/* What the pointers refer to must outlive it. */
iw_wall_scorer *iw_wall_scorer_new(const iw_scene *scene, const iw_places *stations,
                                   const iw_monitor_options *options, iw_estimate_score *score);

/* After the monitor has taken this epoch. */
void iw_wall_scorer_take(iw_wall_scorer *self, const iw_scene_epoch *epoch, const iw_monitor *monitor);

/* Adds what is known only at the trial's end, and destroys the scorer. */
void iw_wall_scorer_finish(iw_wall_scorer *self);

#endif
