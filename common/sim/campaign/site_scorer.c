#include "sim/campaign/site_scorer.h"

#include "base/memory.h"
#include "gradient/monitor.h"
#include "sim/background.h"

static const iw_time FORESIGHT_STEP = 15 * IW_SECOND;
/* An aircraft's pierce point is up to this much further from the site's than it is from the site. */
static const double AIRCRAFT_STRETCH = 1.06;
static const double MUCH_STEEPER = 1.1;

static void count_epoch(iw_epoch_score *score, const iw_sat_verdict *satellite, bool misleading)
{
    score->states[satellite->state]++;
    score->reasons[satellite->reason]++;
    score->withdrawn += satellite->withdraw;
    score->under_model += satellite->slope_bound_mm_km < satellite->model_slope_mm_km;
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
            if (iw_sat_system(sat) != IW_GPS) {
                continue;
            }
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

void iw_meetings_watch(iw_meetings *self, const iw_scene *scene, const iw_scene_epoch *epoch)
{
    size_t count = iw_scene_disturbances(scene)->count;
    self->times = iw_reserve(self->times, &self->capacity, count + 1, sizeof *self->times);
    bool all_met = true;
    for (size_t i = 0; i < count; i++) {
        all_met &= self->times[i] != 0;
    }
    for (size_t i = 0; !all_met && i < epoch->count; i++) {
        const iw_report *report = epoch->reports[i];
        for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
             sample++) {
            iw_wall_truth truth =
                sample->orbit == IW_ORBIT_OK && sample->flag != IW_RATE_UNTRACKED
                    ? iw_scene_truth_along(scene, epoch->stations[i], &sample->sight, epoch->time)
                    : (iw_wall_truth){0};
            if (fabs(truth.slope_mm_km) >= IW_MEETING_SLOPE_MIN_MM_KM &&
                self->times[truth.disturbance] == 0) {
                self->times[truth.disturbance] = epoch->time;
            }
        }
    }
}

/* The steepest walls that a bound answers for: at the site now and when its validity ends, and at an
 * aircraft. */
typedef struct {
    iw_wall_truth now;
    double in_model_mm_km, met_mm_km;
} encounter;

static void note_wall(encounter *self, const iw_wall_truth *truth, const iw_meetings *meetings, iw_time time)
{
    const unsigned excused = IW_OUTSIDE_SLOPE | IW_OUTSIDE_DEPTH | IW_OUTSIDE_OVERLAP;
    iw_time met = truth->wall_id != 0 ? meetings->times[truth->disturbance] : 0;
    if (truth->outside == 0) {
        self->in_model_mm_km = fmax(self->in_model_mm_km, fabs(truth->slope_mm_km));
    } else if ((truth->outside & excused) == 0 && met != 0 && time - met >= IW_MEETING_DELAY) {
        self->met_mm_km = fmax(self->met_mm_km, fabs(truth->slope_mm_km));
    }
}

/* The aircraft is at the edge of the site's radius, on another bearing at each epoch. */
static iw_observer place_aircraft(const iw_observer *site, const iw_verdict *verdict)
{
    iw_vector heading = iw_heading_at(site->axes.up, (double)(verdict->time / IW_SECOND % 3600) * 9.1);
    iw_vector position_m =
        iw_add_scaled(site->position_m, 1000.0 * verdict->site_radius_km / AIRCRAFT_STRETCH, heading);
    return iw_observer_at(iw_geodetic_from_ecef(position_m));
}

static encounter find_encounter(const iw_scene *scene, const iw_meetings *meetings, const iw_verdict *verdict,
                                const iw_observer places[2], iw_sat sat)
{
    encounter found = {.now = iw_scene_truth(scene, &places[0], sat, verdict->time)};
    note_wall(&found, &found.now, meetings, verdict->time);
    for (size_t i = 0; i < 2; i++) {
        iw_wall_truth later = iw_scene_truth(scene, &places[i], sat,
                                             verdict->time + iw_time_from_seconds(verdict->valid_for_s));
        note_wall(&found, &later, meetings, verdict->time);
    }
    return found;
}

/* Returns whether it misled. */
static bool count_encounter(const encounter *found, const iw_sat_verdict *satellite, iw_site_score *score)
{
    double bound_mm_km = satellite->slope_bound_mm_km;
    double slope_mm_km = fabs(found->now.slope_mm_km);
    bool is_outside = found->now.outside != 0;
    bool misleads = found->in_model_mm_km > bound_mm_km;
    bool misleads_once_met = found->met_mm_km > bound_mm_km;
    if ((slope_mm_km > 0.0 && !is_outside) || misleads) {
        count_epoch(&score->epochs[IW_SITUATION_ON_WALL], satellite, misleads);
    } else if (is_outside) {
        count_epoch(&score->epochs[IW_SITUATION_OUTSIDE], satellite, slope_mm_km > bound_mm_km);
    }
    if ((is_outside && found->met_mm_km > 0.0) || misleads_once_met) {
        count_epoch(&score->epochs[IW_SITUATION_MET], satellite, misleads_once_met);
    }
    if (slope_mm_km > satellite->model_slope_mm_km) {
        count_epoch(&score->epochs[IW_SITUATION_STEEPER], satellite, !satellite->withdraw);
    }
    if (slope_mm_km >= MUCH_STEEPER * satellite->model_slope_mm_km) {
        count_epoch(&score->epochs[IW_SITUATION_MUCH_STEEPER], satellite, !satellite->withdraw);
    }
    if (found->in_model_mm_km > 0.0 && bound_mm_km < satellite->model_slope_mm_km) {
        iw_tally_add(&score->slope_to_bound, found->in_model_mm_km / bound_mm_km);
    }
    return misleads || misleads_once_met;
}

const iw_sat_verdict *iw_site_scorer_take(iw_site_scorer *self, const iw_scene *scene,
                                          const iw_meetings *meetings, const iw_verdict *verdict,
                                          iw_site_score *score)
{
    const iw_sat_verdict *misled = NULL;
    iw_observer places[2] = {iw_observer_at(verdict->site.position)};
    places[1] = place_aircraft(&places[0], verdict);
    for (size_t i = 0; i < verdict->satellite_count; i++) {
        const iw_sat_verdict *satellite = &verdict->satellites[i];
        if (!iw_is_scored(satellite)) {
            continue;
        }
        if (iw_scene_disturbances(scene)->count == 0) {
            if (satellite->elevation_deg >= IW_QUIET_ELEVATION_MIN_DEG &&
                verdict->time - iw_scene_start(scene) >= IW_QUIET_SETTLING) {
                count_epoch(&score->epochs[IW_SITUATION_QUIET], satellite, false);
            }
            continue;
        }
        encounter found = find_encounter(scene, meetings, verdict, places, satellite->sat);
        misled = count_encounter(&found, satellite, score) ? satellite : misled;
        time_alert(self, satellite, found.now.outside == 0 ? found.now.wall_id : 0, verdict->time, score);
    }
    return misled;
}
