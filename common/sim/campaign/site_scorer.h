/* Scores one site's verdicts in one trial against the truth. */
#ifndef IW_SIM_CAMPAIGN_SITE_SCORER_H
#define IW_SIM_CAMPAIGN_SITE_SCORER_H

#include "sim/campaign/scene.h"
#include "sim/campaign/score.h"

/* Which epochs of a quiet night count. */
#define IW_QUIET_ELEVATION_MIN_DEG 10.0
#define IW_QUIET_SETTLING IW_HOUR

/* The aircraft use GPS, whatever else the stations track. */
static inline bool iw_is_scored(const iw_sat_verdict *satellite)
{
    return iw_sat_system(satellite->sat) == IW_GPS;
}

/* From this long after a station's line of sight was first on one of its walls, a disturbance counts as met.
 * A wall that is still gentler than the slope has not been born yet. */
#define IW_MEETING_SLOPE_MIN_MM_KM 50.0
#define IW_MEETING_DELAY (45 * IW_SECOND)

/* When each disturbance was first met; 0 if it has not been. Starts zeroed; release `times` with free(). */
typedef struct {
    iw_time *times;
    size_t capacity;
} iw_meetings;

void iw_meetings_watch(iw_meetings *self, const iw_scene *scene, const iw_scene_epoch *epoch);

/* Starts zeroed. */
typedef struct {
    struct {
        int wall_id;           /* on the site at the last epoch */
        iw_time alerted_since; /* when the feed left MDG; 0 while it is in MDG */
        iw_time waiting_since; /* when a wall arrived in MDG; 0 if none did */
        iw_time wanted_until;
        iw_time looked_ahead;
    } satellites[IW_SAT_COUNT];
    bool wanted[IW_SAT_COUNT];
} iw_site_scorer;

/* The satellites that have a wall on the site, or will have one before the monitor has settled. */
const bool *iw_site_scorer_foresee(iw_site_scorer *self, const iw_scene *scene, const iw_scene_epoch *epoch,
                                   const iw_place *site);

/* Returns a satellite whose bound misled about a wall of the threat model or one that was met, or NULL. */
const iw_sat_verdict *iw_site_scorer_take(iw_site_scorer *self, const iw_scene *scene,
                                          const iw_meetings *meetings, const iw_verdict *verdict,
                                          iw_site_score *score);

#endif
