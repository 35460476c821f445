/* The paths that lines of sight have taken around one target, for the rate test. */
#ifndef IW_GRADIENT_BOUND_PATHS_H
#define IW_GRADIENT_BOUND_PATHS_H

#include "gradient/bound/wall_frame.h"
#include "gradient/track.h"

enum {
    IW_PATHS_MAX = 128,
    IW_PATH_NODES_MAX = IW_STRETCHES_MAX + 1,
};

/* An end of a stretch. */
typedef struct {
    iw_spot spot;
    iw_planar velocity_m_s;
    double interval_s;
    /* A wall's speed for each km that it has come since then, if it came the most or the least that it can:
     * until now, and until the end of the target's span. */
    double pace_now[2], pace_later[2];
    double travel_error_s; /* times its speed, the error of that distance */
} iw_path_node;

/* An unbroken run of one track. Node 0 is the newest, and stretch i lies between nodes i and i + 1. */
typedef struct {
    const iw_track *track;
    const iw_stretch *newest;
    size_t stretch_count;
    size_t first_node;
} iw_path;

/* Nodes are worked out when first asked for. Starts zeroed; release with iw_paths_clear. */
typedef struct {
    const iw_threat_model *threat;
    const iw_target *target;
    size_t count;
    iw_path paths[IW_PATHS_MAX];
    iw_path_node *nodes;
    bool *is_known;
    size_t node_count, node_capacity, known_capacity;
} iw_paths;

/* A bit for each path. */
typedef struct {
    uint64_t words[IW_PATHS_MAX / 64];
} iw_path_set;

/* What the pointers refer to must not change while the paths are used. */
void iw_paths_start(iw_paths *self, const iw_threat_model *threat, const iw_target *target);

/* Adds a track's history from `since` on, as far as there is room. Those added first are tried first. */
void iw_paths_add(iw_paths *self, const iw_track *track, iw_time since);

void iw_paths_clear(iw_paths *self);

iw_path_set iw_paths_all(const iw_paths *self);

static inline bool iw_path_set_has(const iw_path_set *self, size_t index)
{
    return (self->words[index / 64] >> index % 64 & 1) != 0;
}

static inline void iw_path_set_add(iw_path_set *self, size_t index)
{
    self->words[index / 64] |= UINT64_C(1) << index % 64;
}

static inline const iw_stretch *iw_path_stretch(const iw_path *self, size_t index)
{
    return self->newest - index;
}

void iw_paths_work_out_node(iw_paths *self, const iw_path *path, size_t index);

static inline const iw_path_node *iw_paths_node(iw_paths *self, const iw_path *path, size_t index)
{
    if (!self->is_known[path->first_node + index]) {
        iw_paths_work_out_node(self, path, index);
    }
    return &self->nodes[path->first_node + index];
}

#endif
