#include "gnss/time_list.h"

#include <string.h>

#include "base/memory.h"

void *iw_time_list_at(const iw_time_list *self, size_t index)
{
    return self->bytes + (index < self->gap ? index : index + self->capacity - self->count) * self->item_size;
}

size_t iw_time_list_first_from(const iw_time_list *self, iw_time time)
{
    size_t low = 0;
    for (size_t high = self->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (*(const iw_time *)iw_time_list_at(self, middle) < time) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static void move_gap(iw_time_list *self, size_t index)
{
    size_t size = self->item_size;
    size_t spare = self->capacity - self->count;
    if (index < self->gap) {
        memmove(self->bytes + (index + spare) * size, self->bytes + index * size, (self->gap - index) * size);
    } else if (index > self->gap) {
        memmove(self->bytes + self->gap * size, self->bytes + (self->gap + spare) * size,
                (index - self->gap) * size);
    }
    self->gap = index;
}

void iw_time_list_insert(iw_time_list *self, size_t index, const void *item)
{
    if (self->count == self->capacity) {
        self->gap = self->count;
        self->bytes = iw_reserve(self->bytes, &self->capacity, self->count + 1, self->item_size);
    }
    move_gap(self, index);
    memcpy(self->bytes + index * self->item_size, item, self->item_size);
    self->gap++;
    self->count++;
}

void *iw_time_list_gather(iw_time_list *self)
{
    move_gap(self, self->count);
    return self->bytes;
}

void iw_time_list_keep(iw_time_list *self, size_t first, size_t end)
{
    char *bytes = iw_time_list_gather(self);
    if (first > 0) {
        memmove(bytes, bytes + first * self->item_size, (end - first) * self->item_size);
    }
    self->count = self->gap = end - first;
}
