#include "sbas/depletion.h"

#include <string.h>

#include "base/memory.h"

/* Lock is often lost inside a bubble, so an arc goes on across such a gap. */
#define GAP_MAX (20 * IW_MINUTE)
#define RIM_REACH (45 * IW_MINUTE)
#define STEP_MIN (15 * IW_SECOND)
#define ARC_MAX IW_DAY

/* Lower down, the thin shell's error bends the vertical delay as much as a bubble does. */
static const double MASK_DEG = 20.0;

typedef struct {
    iw_time time;
    float delay_m, noise_m, sigmas, lat_deg, lon_deg;
} sample;

struct iw_depletion_arc {
    char names[2][IW_IPP_NAME_SIZE];
    sample *samples;
    size_t count, capacity;
};

/* NAN unless the delay is higher on both sides, within reach, by the least depth and the noise. */
static double depth_at_m(const iw_depletion_arc *arc, const sample *at, double depth_min_m)
{
    const sample *before = at;
    const sample *after = at;
    for (const sample *one = at; one > arc->samples && at->time - one[-1].time <= RIM_REACH; one--) {
        before = one[-1].delay_m > before->delay_m ? one - 1 : before;
    }
    for (const sample *one = at + 1; one < arc->samples + arc->count && one->time - at->time <= RIM_REACH;
         one++) {
        after = one->delay_m > after->delay_m ? one : after;
    }
    if (fminf(before->delay_m, after->delay_m) - at->delay_m <
        depth_min_m + fmaxf(before->noise_m, after->noise_m) + at->noise_m) {
        return NAN;
    }
    double share = (double)(at->time - before->time) / (double)(after->time - before->time);
    return before->delay_m + share * (after->delay_m - before->delay_m) - at->delay_m;
}

static void close_arc(iw_depletions *self, iw_depletion_arc *arc)
{
    iw_depletion *open = NULL;
    for (size_t i = 0; i < arc->count; i++) {
        const sample *at = &arc->samples[i];
        double depth_m = depth_at_m(arc, at, self->depth_min_m);
        if (isnan(depth_m)) {
            continue;
        }
        if (open == NULL || at->time - open->end > GAP_MAX) {
            self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof *self->items);
            open = &self->items[self->count++];
            *open = (iw_depletion){.start = at->time, .sigmas_max = NAN};
            memcpy(open->station, arc->names[0], sizeof open->station);
            memcpy(open->sat, arc->names[1], sizeof open->sat);
        }
        open->end = at->time;
        open->sigmas_max = fmax(open->sigmas_max, at->sigmas);
        if (depth_m > open->depth_m) {
            open->depth_m = depth_m;
            open->deepest = at->time;
            open->lat_deg = at->lat_deg;
            open->lon_deg = at->lon_deg;
        }
    }
    free(arc->samples);
    arc->samples = NULL;
    arc->count = arc->capacity = 0;
}

static iw_depletion_arc *arc_of(iw_depletions *self, const iw_ipp *ipp)
{
    iw_depletion_arc wanted = {0};
    memcpy(wanted.names[0], ipp->station, IW_IPP_NAME_SIZE);
    memcpy(wanted.names[1], ipp->sat, IW_IPP_NAME_SIZE);
    size_t low = 0;
    for (size_t high = self->arc_count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = memcmp(self->arcs[middle].names, wanted.names, sizeof wanted.names);
        if (order == 0) {
            return &self->arcs[middle];
        }
        low = order < 0 ? middle + 1 : low;
        high = order < 0 ? high : middle;
    }
    self->arcs = iw_reserve(self->arcs, &self->arc_capacity, self->arc_count + 1, sizeof wanted);
    memmove(self->arcs + low + 1, self->arcs + low, (self->arc_count++ - low) * sizeof wanted);
    self->arcs[low] = wanted;
    return &self->arcs[low];
}

void iw_depletions_add(iw_depletions *self, iw_time time, const iw_ipp *ipp, double sigmas)
{
    if (ipp->elevation_deg < MASK_DEG) {
        return;
    }
    iw_depletion_arc *arc = arc_of(self, ipp);
    if (arc->count > 0) {
        sample *last = &arc->samples[arc->count - 1];
        if (time - last->time < STEP_MIN) {
            last->sigmas = fmaxf(last->sigmas, (float)sigmas);
            return;
        }
        if (time - last->time > GAP_MAX || time - arc->samples[0].time > ARC_MAX) {
            close_arc(self, arc);
        }
    }
    arc->samples = iw_reserve(arc->samples, &arc->capacity, arc->count + 1, sizeof(sample));
    /* An unknown bias shifts a whole arc, and so neither hides a depletion nor makes one. */
    double noise_m = sqrt(fmax(0.0, ipp->sigma_m * ipp->sigma_m - iw_ipp_bias_variance_m2(ipp)));
    arc->samples[arc->count++] =
        (sample){time,          (float)ipp->vertical_delay_m,         (float)noise_m,
                 (float)sigmas, (float)iw_point_lat_deg(ipp->pierce), (float)iw_point_lon_deg(ipp->pierce)};
}

static int compare_depths(const void *left, const void *right)
{
    const iw_depletion *a = left;
    const iw_depletion *b = right;
    return a->depth_m != b->depth_m ? (a->depth_m < b->depth_m ? 1 : -1)
                                    : (a->start > b->start) - (a->start < b->start);
}

void iw_depletions_finish(iw_depletions *self)
{
    for (size_t i = 0; i < self->arc_count; i++) {
        close_arc(self, &self->arcs[i]);
    }
    if (self->count > 0) {
        qsort(self->items, self->count, sizeof *self->items, compare_depths);
    }
}

void iw_depletions_transfer(iw_depletions *self, iw_transfer *transfer)
{
    IW_TRANSFER_ARRAY(transfer, self->items, self->count, self->capacity);
    IW_TRANSFER_ARRAY(transfer, self->arcs, self->arc_count, self->arc_capacity);
    for (size_t i = 0; i < self->arc_count; i++) {
        iw_depletion_arc *arc = &self->arcs[i];
        if (transfer->loading) {
            arc->samples = NULL;
            arc->capacity = 0;
        }
        IW_TRANSFER_ARRAY(transfer, arc->samples, arc->count, arc->capacity);
    }
}

void iw_depletions_clear(iw_depletions *self)
{
    for (size_t i = 0; i < self->arc_count; i++) {
        free(self->arcs[i].samples);
    }
    free(self->arcs);
    free(self->items);
    *self = (iw_depletions){0};
}
