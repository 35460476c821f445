#include "cluster/backlog.h"

#include "base/memory.h"

uint64_t iw_backlog_size(const iw_backlog *self)
{
    return self->left_count + self->end - self->next;
}

uint64_t iw_backlog_at(const iw_backlog *self, uint64_t place)
{
    return place < self->left_count ? self->left_behind[place] : self->next + place - self->left_count;
}

void iw_backlog_strike(iw_backlog *self, const uint64_t *done_counts, size_t rank_count)
{
    uint64_t reached = self->left_count;
    for (size_t rank = 0; rank < rank_count; rank++) {
        uint64_t past_last = done_counts[rank] > 0 ? rank + (done_counts[rank] - 1) * rank_count + 1 : 0;
        reached = past_last > reached ? past_last : reached;
    }
    self->left_behind = iw_reserve(self->left_behind, &self->left_capacity, reached, sizeof(uint64_t));
    size_t kept = 0;
    for (uint64_t place = 0; rank_count > 0 && place < reached; place++) {
        if (place / rank_count >= done_counts[place % rank_count]) {
            self->left_behind[kept++] = iw_backlog_at(self, place);
        }
    }
    self->next += reached - self->left_count;
    self->left_count = kept;
}

void iw_backlog_transfer(void *backlog, iw_transfer *transfer)
{
    iw_backlog *self = backlog;
    IW_TRANSFER_ARRAY(transfer, self->left_behind, self->left_count, self->left_capacity);
    IW_TRANSFER(transfer, self->next);
}
