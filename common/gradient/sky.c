#include "gradient/sky.h"

#include <string.h>

#include "base/memory.h"

/* Between the positions that give a satellite's velocity. Stations' orbits differ, which a short span
 * magnifies. */
static const iw_time VELOCITY_SPAN_MIN = 10 * IW_SECOND;
static const iw_time VELOCITY_SPAN_MAX = 2 * IW_MINUTE;
static const double ROUNDING_KM = 0.001;

iw_track *iw_sky_track(const iw_sky *self, size_t station)
{
    return station < self->track_capacity ? self->tracks[station] : NULL;
}

iw_track *iw_sky_need_track(iw_sky *self, size_t station, const iw_station_label *label)
{
    self->tracks = iw_reserve(self->tracks, &self->track_capacity, station + 1, sizeof(iw_track *));
    if (self->tracks[station] == NULL) {
        self->tracks[station] = iw_track_new(label);
    }
    return self->tracks[station];
}

void iw_sky_locate(iw_sky *self, iw_time time, iw_vector position_m)
{
    bool follows = self->located > 0 && time - self->located <= VELOCITY_SPAN_MAX;
    bool spans = time - self->anchored >= VELOCITY_SPAN_MIN;
    if (follows && (spans || !self->has_velocity)) {
        self->velocity_m_s = iw_scaled(iw_difference(position_m, self->anchor_m),
                                       1.0 / iw_time_to_seconds(time - self->anchored));
    }
    if (!follows || spans) {
        self->anchored = time;
        self->anchor_m = position_m;
    }
    self->has_velocity = follows;
    self->located = time;
    self->position_m = position_m;
}

static void release_crossings(const iw_wall *wall)
{
    for (size_t i = 0; i < wall->member_count; i++) {
        iw_crossing_release(wall->members[i].crossing);
    }
}

static iw_wall_outline outline_of(const iw_wall *wall)
{
    iw_wall_outline outline = {.seen = iw_wall_last_seen(wall), .count = wall->member_count};
    for (size_t i = 0; i < wall->member_count; i++) {
        const iw_crossing *crossing = wall->members[i].crossing;
        outline.points[i] = crossing->station.point;
        outline.radius_km = fmax(outline.radius_km, iw_chord_km(outline.points[0], outline.points[i]));
        outline.is_open |= crossing->state == IW_CROSSING_OPEN;
    }
    return outline;
}

bool iw_sky_wall_is_near(const iw_sky *self, size_t index, iw_vector point, double reach_km)
{
    const iw_wall_outline *outline = &self->outlines[index];
    if (iw_chord_km(outline->points[0], point) > outline->radius_km + reach_km + ROUNDING_KM) {
        return false;
    }
    for (size_t i = 0; i < outline->count; i++) {
        if (iw_chord_km(outline->points[i], point) <= reach_km) {
            return true;
        }
    }
    return false;
}

void iw_sky_keep_wall(iw_sky *self, const iw_wall *wall)
{
    for (size_t i = 0; i < wall->member_count; i++) {
        iw_crossing_hold(wall->members[i].crossing)->explained = true;
    }
    size_t slot = 0;
    while (slot < self->wall_count && self->walls[slot].id != wall->id) {
        slot++;
    }
    if (slot < self->wall_count) {
        release_crossings(&self->walls[slot]);
    } else {
        self->walls = iw_reserve(self->walls, &self->wall_capacity, ++self->wall_count, sizeof *wall);
        self->outlines =
            iw_reserve(self->outlines, &self->outline_capacity, self->wall_count, sizeof *self->outlines);
    }
    self->walls[slot] = *wall;
    self->outlines[slot] = outline_of(wall);
}

void iw_sky_withdraw_wall(iw_sky *self, size_t index)
{
    iw_wall *wall = &self->walls[index];
    for (size_t i = 0; i < wall->member_count; i++) {
        wall->members[i].crossing->explained = false;
    }
    release_crossings(wall);
    memmove(wall, wall + 1, (--self->wall_count - index) * sizeof *wall);
    memmove(self->outlines + index, self->outlines + index + 1,
            (self->wall_count - index) * sizeof *self->outlines);
    self->unexplained = IW_REASON_INCONSISTENT;
}

static void forget_walls_before(iw_sky *self, iw_time time)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->wall_count; i++) {
        if (self->outlines[i].is_open) {
            self->outlines[i] = outline_of(&self->walls[i]);
        }
        if (self->outlines[i].seen < time) {
            release_crossings(&self->walls[i]);
        } else if (kept++ != i) {
            self->walls[kept - 1] = self->walls[i];
            self->outlines[kept - 1] = self->outlines[i];
        }
    }
    self->wall_count = kept;
}

bool iw_sky_notice_time(iw_sky *self, iw_time now, double memory_s)
{
    iw_time horizon = now - iw_time_from_seconds(memory_s);
    forget_walls_before(self, horizon);
    iw_sightings_expire(&self->sightings, now);
    bool any_left = self->sightings.count > 0;
    for (size_t i = 0; i < self->track_capacity; i++) {
        if (self->tracks[i] != NULL && self->tracks[i]->sample_time < horizon) {
            iw_track_destroy(self->tracks[i]);
            self->tracks[i] = NULL;
        } else if (self->tracks[i] != NULL) {
            iw_track_notice_time(self->tracks[i], now, memory_s);
            any_left = true;
        }
    }
    return any_left;
}

void iw_sky_clear(iw_sky *self)
{
    forget_walls_before(self, INT64_MAX);
    for (size_t i = 0; i < self->track_capacity; i++) {
        iw_track_destroy(self->tracks[i]);
    }
    free(self->tracks);
    free(self->sightings.items);
    free(self->walls);
    free(self->outlines);
    *self = (iw_sky){0};
}
