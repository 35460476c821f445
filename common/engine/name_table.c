#include "engine/name_table.h"

#include <string.h>

#include "base/memory.h"

static int compare_name(const void *name, const void *entry)
{
    return strcmp(name, ((const iw_named_item *)entry)->name);
}

void *iw_name_table_find(const iw_name_table *self, const char *name)
{
    if (self->count == 0) {
        return NULL;
    }
    const iw_named_item *entry = bsearch(name, self->entries, self->count, sizeof *entry, compare_name);
    return entry != NULL ? entry->item : NULL;
}

void *iw_name_table_get(iw_name_table *self, const char *name, size_t item_size)
{
    void *item = iw_name_table_find(self, name);
    if (item != NULL) {
        return item;
    }
    self->entries = iw_reserve(self->entries, &self->capacity, self->count + 1, sizeof *self->entries);
    size_t place = self->count++;
    for (; place > 0 && compare_name(name, &self->entries[place - 1]) < 0; place--) {
        self->entries[place] = self->entries[place - 1];
    }
    self->entries[place] = (iw_named_item){iw_duplicate_text(name), iw_allocate(1, item_size)};
    return self->entries[place].item;
}

void iw_name_table_clear(iw_name_table *self)
{
    for (size_t i = 0; i < self->count; i++) {
        free(self->entries[i].name);
        free(self->entries[i].item);
    }
    free(self->entries);
    *self = (iw_name_table){0};
}
