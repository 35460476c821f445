#include "sim/campaign/site_scorer.h"

#include "gradient/monitor.h"

static const iw_time FORESIGHT_STEP = 15 * IW_SECOND;

static void count_epoch(iw_epoch_score *score, const iw_verdict *verdict, const iw_sat_verdict *satellite,
                        bool misleading)
{
    score->states[satellite->state]++;
    score->reasons[satellite->reason]++;
    score->under_maximum += satellite->slope_bound_mm_km < verdict->slope_max_mm_km;
    score->misleading += misleading;
    iw_tally_add(&score->bounds_mm_km, satellite->slope_bound_mm_km);
}

static void time_alert(iw_site_scorer *self, const iw_sat_verdict *satellite, int wall_id, iw_time now,
                       iw_site_score *score)
{
    iw_time *alerted_since = &self->satellites[satellite->sat].alerted_since;
    iw_time *waiting_since = &self->satellites[satellite->sat].waiting_since;
    bool alerted = satellite->state != IW_STATE_MDG;
    *alerted_since = !alerted ? 0 : *alerted_since != 0 ? *alerted_since : now;
    if (wall_id != self->satellites[satellite->sat].wall_id) {
        self->satellites[satellite->sat].wall_id = wall_id;
        score->arrivals += wall_id != 0;
        *waiting_since = wall_id != 0 && !alerted ? now : 0;
        if (wall_id != 0 && alerted) {
            iw_tally_add(&score->lead_s, iw_time_to_seconds(now - *alerted_since));
        }
    } else if (alerted && *waiting_since != 0) {
        iw_tally_add(&score->lag_s, iw_time_to_seconds(now - *waiting_since));
        *waiting_since = 0;
    }
}

const bool *iw_site_scorer_foresee(iw_site_scorer *self, const iw_scene *scene, const iw_scene_epoch *epoch,
                                   const iw_place *site)
{
    iw_observer observer = iw_observer_at(site->position);
    for (size_t i = 0; i < epoch->count; i++) {
        for (size_t j = 0; j < epoch->reports[i]->sample_count; j++) {
            iw_sat sat = epoch->reports[i]->samples[j].sat;
            iw_time *ahead = &self->satellites[sat].looked_ahead;
            for (*ahead = *ahead > epoch->time ? *ahead : epoch->time;
                 *ahead <= epoch->time + IW_MONITOR_SETTLING; *ahead += FORESIGHT_STEP) {
                if (iw_scene_truth(scene, &observer, sat, *ahead).wall_id != 0) {
                    self->satellites[sat].wanted_until = *ahead + FORESIGHT_STEP;
                }
            }
        }
    }
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        self->wanted[sat] = epoch->time <= self->satellites[sat].wanted_until;
    }
    return self->wanted;
}

static double slope_in_model_mm_km(const iw_wall_truth *truth)
{
    return truth->outside == 0 ? fabs(truth->slope_mm_km) : 0.0;
}

const iw_sat_verdict *iw_site_scorer_take(iw_site_scorer *self, const iw_scene *scene,
                                          const iw_verdict *verdict, iw_site_score *score)
{
    const iw_sat_verdict *misled = NULL;
    iw_observer observer = iw_observer_at(verdict->site.position);
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *satellite = &verdict->satellites[i];
        if (iw_scene_disturbances(scene)->count == 0) {
            if (satellite->elevation_deg >= IW_QUIET_ELEVATION_MIN_DEG &&
                verdict->time - iw_scene_start(scene) >= IW_QUIET_SETTLING) {
                count_epoch(&score->epochs[IW_SITUATION_QUIET], verdict, satellite, false);
            }
            continue;
        }
        iw_wall_truth now = iw_scene_truth(scene, &observer, satellite->sat, verdict->time);
        iw_wall_truth later = iw_scene_truth(scene, &observer, satellite->sat,
                                             verdict->time + iw_time_from_seconds(verdict->valid_for_s));
        double slope_mm_km = fmax(slope_in_model_mm_km(&now), slope_in_model_mm_km(&later));
        bool misleading = slope_mm_km > satellite->slope_bound_mm_km;
        misled = misleading ? satellite : misled;
        if (slope_in_model_mm_km(&now) > 0.0 || misleading) {
            count_epoch(&score->epochs[IW_SITUATION_ON_WALL], verdict, satellite, misleading);
        } else if (now.wall_id != 0) {
            count_epoch(&score->epochs[IW_SITUATION_OUTSIDE], verdict, satellite,
                        fabs(now.slope_mm_km) > satellite->slope_bound_mm_km);
        }
        if (slope_mm_km > 0.0 && satellite->slope_bound_mm_km < verdict->slope_max_mm_km) {
            iw_tally_add(&score->slope_to_bound, slope_mm_km / satellite->slope_bound_mm_km);
        }
        time_alert(self, satellite, now.outside == 0 ? now.wall_id : 0, verdict->time, score);
    }
    return misled;
}
