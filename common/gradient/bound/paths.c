#include "gradient/bound/paths.h"

#include <string.h>

#include "base/memory.h"

static const double TIME_MIN_S = 1e-3;

void iw_paths_start(iw_paths *self, const iw_threat_model *threat, const iw_target *target)
{
    self->threat = threat;
    self->target = target;
    self->count = self->node_count = 0;
}

void iw_paths_add(iw_paths *self, const iw_track *track, iw_time since)
{
    const iw_stretch *stretches = track->history.stretches;
    size_t end = track->history.count;
    while (end > 0 && stretches[end - 1].start >= since && self->count < IW_PATHS_MAX) {
        size_t first = end - 1;
        while (first > 0 && stretches[first - 1].end == stretches[first].start &&
               stretches[first - 1].start >= since) {
            first--;
        }
        size_t nodes = end - first + 1;
        self->paths[self->count++] = (iw_path){track, &stretches[end - 1], end - first, self->node_count};
        self->nodes =
            iw_reserve(self->nodes, &self->node_capacity, self->node_count + nodes, sizeof *self->nodes);
        self->is_known =
            iw_reserve(self->is_known, &self->known_capacity, self->node_count + nodes, sizeof(bool));
        memset(self->is_known + self->node_count, 0, nodes * sizeof(bool));
        self->node_count += nodes;
        end = first;
    }
}

void iw_paths_clear(iw_paths *self)
{
    free(self->nodes);
    free(self->is_known);
    *self = (iw_paths){0};
}

iw_path_set iw_paths_all(const iw_paths *self)
{
    iw_path_set all = {{0}};
    for (size_t i = 0; i < self->count; i++) {
        iw_path_set_add(&all, i);
    }
    return all;
}

void iw_paths_work_out_node(iw_paths *self, const iw_path *path, size_t index)
{
    const iw_target *target = self->target;
    bool is_oldest = index == path->stretch_count;
    const iw_stretch *stretch = iw_path_stretch(path, is_oldest ? index - 1 : index);
    iw_spot spot =
        iw_target_spot(target, path->track->station.point, is_oldest ? stretch->start_km : stretch->end_km,
                       is_oldest ? stretch->start : stretch->end);
    double share = iw_travel_error_share(self->threat, fabs(spot.age_s) + target->span_s);
    double now_s = iw_greatest(spot.age_s, TIME_MIN_S);
    double later_s = now_s + target->span_s;
    double paces[2] = {1000.0 / (1.0 + share), 1000.0 / iw_greatest(1.0 - share, 1e-3)};
    self->is_known[path->first_node + index] = true;
    self->nodes[path->first_node + index] = (iw_path_node){
        .spot = spot,
        .velocity_m_s = iw_planar_of(&target->axes, stretch->velocity_m_s),
        .interval_s = stretch->interval_s,
        .pace_now = {paces[0] / now_s, paces[1] / now_s},
        .pace_later = {paces[0] / later_s, paces[1] / later_s},
        .travel_error_s = share * later_s,
    };
}
