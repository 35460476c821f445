/* The truth of one trial at the stations: each wall's passage over each pierce point. */
#ifndef IW_SIM_CAMPAIGN_PASSAGES_H
#define IW_SIM_CAMPAIGN_PASSAGES_H

#include "sim/campaign/scene.h"
#include "station/thresholds.h"

typedef struct {
    iw_sat sat;
    size_t station;
    iw_wall_truth entry;
    iw_time first, last;
    double steepest_mm_km; /* so far, without sign */
    double last_position;
    bool in_model;
    bool clean; /* tracked without a break from before it, and well over the threshold, so far */
    bool ended;
    bool estimated;
} iw_passage;

/* Starts zeroed; release with iw_passages_clear. */
typedef struct {
    iw_passage *items;
    size_t count, capacity;
    struct iw_passage_link *links;
    size_t link_capacity;
} iw_passages;

void iw_passages_watch(iw_passages *self, const iw_scene *scene, const iw_scene_epoch *epoch,
                       const iw_thresholds *thresholds);

/* The passage that overlaps a span most; NULL if none does. */
iw_passage *iw_passages_find(const iw_passages *self, iw_sat sat, size_t station, iw_time from,
                             iw_time until);

/* Whether the wall passed from one edge to the other, cleanly and within the threat model. */
bool iw_passage_is_whole(const iw_passage *self);

void iw_passages_clear(iw_passages *self);

#endif
