#include "base/memory.h"

#include <string.h>

#include "base/log.h"

static void *or_exit(void *block)
{
    if (block == NULL) {
        iw_log(IW_LOG_ERROR, "out of memory");
        exit(EXIT_FAILURE);
    }
    return block;
}

void *iw_allocate(size_t count, size_t item_size)
{
    return or_exit(calloc(count > 0 ? count : 1, item_size));
}

void *iw_resize(void *items, size_t count, size_t item_size)
{
    return or_exit(reallocarray(items, count > 0 ? count : 1, item_size));
}

void *iw_reserve(void *items, size_t *capacity, size_t needed, size_t item_size)
{
    if (items != NULL && needed <= *capacity) {
        return items;
    }
    size_t grown = needed > 2 * *capacity ? needed : 2 * *capacity + 1;
    char *moved = iw_resize(items, grown, item_size);
    memset(moved + *capacity * item_size, 0, (grown - *capacity) * item_size);
    *capacity = grown;
    return moved;
}

char *iw_duplicate_text(const char *text)
{
    return or_exit(strdup(text));
}
