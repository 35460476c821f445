#include "sbas/transfer.h"

#include <string.h>

#include "base/memory.h"

void iw_transfer_bytes(iw_transfer *self, void *data, size_t size)
{
    self->ran_out |= self->loading && size > self->capacity - self->used;
    if (size == 0 || self->ran_out) {
        return;
    }
    if (self->loading) {
        memcpy(data, self->bytes + self->used, size);
    } else {
        self->bytes = iw_reserve(self->bytes, &self->capacity, self->used + size, 1);
        memcpy(self->bytes + self->used, data, size);
    }
    self->used += size;
}

void *iw_transfer_array(iw_transfer *self, void *items, size_t *count, size_t *capacity, size_t item_size)
{
    IW_TRANSFER(self, *count);
    if (self->loading) {
        self->ran_out |= *count > (self->capacity - self->used) / item_size;
        *count = self->ran_out ? 0 : *count;
        items = iw_reserve(items, capacity, *count, item_size);
    }
    iw_transfer_bytes(self, items, *count * item_size);
    return items;
}
