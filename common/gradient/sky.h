/* One satellite as the whole network sees it: its tracks, and the walls found in them. */
#ifndef IW_GRADIENT_SKY_H
#define IW_GRADIENT_SKY_H

#include "gradient/track.h"
#include "gradient/wall.h"

/* What rules a wall out without a visit to its crossings. A continent has hundreds on each satellite. */
typedef struct {
    double radius_km; /* no station is further from the first */
    iw_time seen;     /* iw_wall_last_seen, as of the last iw_sky_notice_time */
    bool is_open;     /* some crossing is, so `seen` may rise */
    size_t count;
    iw_vector points[IW_ARRIVALS_MAX]; /* of its stations */
} iw_wall_outline;

/* Starts zeroed; release with iw_sky_clear. */
typedef struct {
    iw_track **tracks; /* by station index; NULL where there is none */
    size_t track_capacity;
    iw_wall *walls;
    iw_wall_outline *outlines; /* one for each wall */
    size_t wall_count, wall_capacity, outline_capacity;

    iw_time located; /* when `position_m` held */
    iw_vector position_m;
    bool has_velocity;
    iw_vector velocity_m_s;
    iw_time anchored; /* when `anchor_m` held, from which the next velocity is taken */
    iw_vector anchor_m;

    iw_sightings sightings;
    iw_reason unexplained; /* why the latest crossing belongs to no wall */
} iw_sky;

/* NULL where there is none. */
iw_track *iw_sky_track(const iw_sky *self, size_t station);
iw_track *iw_sky_need_track(iw_sky *self, size_t station, const iw_station_label *label);

void iw_sky_locate(iw_sky *self, iw_time time, iw_vector position_m);

/* Keeps a solved wall, in place of any with its id, and marks its crossings as explained. */
void iw_sky_keep_wall(iw_sky *self, const iw_wall *wall);

/* Drops a wall that has proved wrong. Its crossings are unexplained again. */
void iw_sky_withdraw_wall(iw_sky *self, size_t index);

/* Whether any of the wall's stations is within reach of a point of the unit sphere. */
bool iw_sky_wall_is_near(const iw_sky *self, size_t index, iw_vector point, double reach_km);

/* As iw_wall_is_in_network, once the sky has noticed the time. */
static inline bool iw_sky_wall_is_in_network(const iw_sky *self, size_t index, iw_time now)
{
    return now - self->outlines[index].seen <= IW_WALL_LINGERING;
}

/* Ends and forgets what is too old. False once no track is left. */
bool iw_sky_notice_time(iw_sky *self, iw_time now, double memory_s);

void iw_sky_clear(iw_sky *self);

#endif
