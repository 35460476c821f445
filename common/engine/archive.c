#include "engine/archive.h"

typedef struct {
    iw_aligner *aligner;
    iw_epoch_visitor visit;
    void *context;
} gatherer;

static void hand_over_before(gatherer *self, iw_time time)
{
    iw_time waiting = 0;
    iw_aligner_ready(self->aligner, 0, &waiting);
    if (waiting < time) {
        iw_aligned_epoch epoch = iw_aligner_take(self->aligner);
        self->visit(self->context, &epoch);
    }
}

static void gather(void *context, const iw_report *report)
{
    gatherer *self = context;
    hand_over_before(self, report->time);
    iw_aligner_offer(self->aligner, report, 0);
}

void iw_archive_visit_epochs(const iw_archive *self, iw_time from, iw_time before, iw_epoch_visitor visit,
                             void *context)
{
    if (self->read != NULL) {
        gatherer state = {iw_aligner_new(0), visit, context};
        self->read(self->store, from, before, gather, &state);
        hand_over_before(&state, IW_NO_EPOCH);
        iw_aligner_destroy(state.aligner);
    }
}
