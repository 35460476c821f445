#include "sbas/storm_list.h"

#include "base/memory.h"

void iw_storm_list_add(iw_storm_list *self, const iw_grid_update *update)
{
    bool disturbed = update->ipm > self->threshold;
    if (disturbed &&
        (self->count == 0 || update->time - self->items[self->count - 1].end >= IW_STORM_SEPARATION)) {
        self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof(iw_storm));
        self->items[self->count++] = (iw_storm){.start = update->time};
    }
    if (self->count > 0) {
        self->items[self->count - 1].idi_s += update->idi_s - self->idi_s;
    }
    if (disturbed) {
        iw_storm *storm = &self->items[self->count - 1];
        storm->end = update->time;
        storm->peak_time = update->ipm > storm->peak_ipm ? update->time : storm->peak_time;
        storm->peak_ipm = fmax(storm->peak_ipm, update->ipm);
        storm->tripped_moderate |= update->msd == IW_STORM_STORM;
        storm->tripped_extreme |= update->esd == IW_STORM_STORM;
    }
    self->idi_s = update->idi_s;
    self->measured_count += isnan(update->ipm) ? 0 : 1;
}

static int compare_size(const void *left, const void *right)
{
    const iw_storm *a = left;
    const iw_storm *b = right;
    if (a->idi_s != b->idi_s) {
        return a->idi_s > b->idi_s ? -1 : 1;
    }
    return (a->start > b->start) - (a->start < b->start);
}

void iw_storm_list_rank(iw_storm_list *self)
{
    if (self->count > 0) {
        qsort(self->items, self->count, sizeof(iw_storm), compare_size);
    }
}

void iw_storm_list_clear(iw_storm_list *self)
{
    free(self->items);
    *self = (iw_storm_list){.threshold = self->threshold};
}
