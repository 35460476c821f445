#include "sim/campaign/passages.h"

#include "base/memory.h"

enum {
    LEAD_RATES = 4 /* unbroken, before a clean passage */
};
static const double CLEAN_LIMITS = 1.5; /* times the detection threshold */

struct iw_passage_link {
    size_t passage; /* index + 1 of the one under way */
    int unbroken_rates;
    iw_time time;
    double delay_m;
};

static iw_passage *start_passage(iw_passages *self, struct iw_passage_link *link, const iw_wall_truth *truth)
{
    self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof *self->items);
    link->passage = ++self->count;
    iw_passage *passage = &self->items[self->count - 1];
    *passage = (iw_passage){
        .entry = *truth, .first = link->time, .in_model = true, .clean = link->unbroken_rates > LEAD_RATES};
    return passage;
}

static void watch_sample(iw_passages *self, const iw_scene *scene, const iw_report *report, size_t station,
                         const iw_sample *sample, const iw_thresholds *thresholds)
{
    struct iw_passage_link *link = &self->links[station * IW_SAT_COUNT + sample->sat];
    iw_wall_truth truth = iw_scene_truth_along(scene, station, &sample->sight, report->time);
    double rate_mm_s =
        1000.0 * (truth.delay_m - link->delay_m) / iw_time_to_seconds(report->time - link->time);
    link->unbroken_rates = sample->flag == IW_RATE_OK ? link->unbroken_rates + 1 : 0;
    link->time = report->time;
    link->delay_m = truth.delay_m;
    iw_passage *passage = link->passage > 0 ? &self->items[link->passage - 1] : NULL;
    if (passage != NULL) {
        passage->clean &= link->unbroken_rates > 0;
        passage->ended = passage->entry.wall_id != truth.wall_id;
        link->passage = passage->ended ? 0 : link->passage;
    }
    if (truth.wall_id == 0) {
        return;
    }
    if (passage == NULL || passage->ended) {
        passage = start_passage(self, link, &truth);
        passage->sat = sample->sat;
        passage->station = station;
    } else {
        const iw_station_thresholds *own =
            iw_thresholds_find(thresholds, report->station, report->interval_s);
        iw_threshold threshold = iw_threshold_at(own, sample->sight.elevation_deg, report->interval_s);
        passage->clean &= fabs(rate_mm_s) >= CLEAN_LIMITS * threshold.limit_mm_s;
    }
    passage->last = report->time;
    passage->last_position = truth.position;
    passage->in_model &= truth.outside == 0;
    passage->steepest_mm_km = fmax(passage->steepest_mm_km, fabs(truth.slope_mm_km));
}

void iw_passages_watch(iw_passages *self, const iw_scene *scene, const iw_scene_epoch *epoch,
                       const iw_thresholds *thresholds)
{
    for (size_t i = 0; i < epoch->count; i++) {
        const iw_report *report = epoch->reports[i];
        self->links = iw_reserve(self->links, &self->link_capacity, (epoch->stations[i] + 1) * IW_SAT_COUNT,
                                 sizeof *self->links);
        for (size_t j = 0; j < report->sample_count; j++) {
            if (report->samples[j].orbit == IW_ORBIT_OK) {
                watch_sample(self, scene, report, epoch->stations[i], &report->samples[j], thresholds);
            }
        }
    }
}

iw_passage *iw_passages_find(const iw_passages *self, iw_sat sat, size_t station, iw_time from, iw_time until)
{
    iw_passage *best = NULL;
    iw_time longest = -1;
    for (size_t i = 0; i < self->count; i++) {
        iw_passage *passage = &self->items[i];
        if (passage->sat == sat && passage->station == station) {
            iw_time overlap = (passage->last < until ? passage->last : until) -
                              (passage->first > from ? passage->first : from);
            best = overlap > longest ? passage : best;
            longest = overlap > longest ? overlap : longest;
        }
    }
    return best;
}

bool iw_passage_is_whole(const iw_passage *self)
{
    return self->ended && self->clean && self->in_model &&
           fabs(self->last_position - self->entry.position) > 0.3;
}

void iw_passages_clear(iw_passages *self)
{
    free(self->items);
    free(self->links);
    *self = (iw_passages){0};
}
