/* Allocation that ends the program when memory runs out, so that callers need no path for it.
 * Sizes that come from input are checked against a limit first. Release with free(). */
#ifndef IW_BASE_MEMORY_H
#define IW_BASE_MEMORY_H

#include <stddef.h>
#include <stdlib.h>

#define IW_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed. */
void *iw_allocate(size_t count, size_t item_size) __attribute__((returns_nonnull));

/* As realloc: new room is not zeroed. */
void *iw_resize(void *items, size_t count, size_t item_size) __attribute__((returns_nonnull));

/* Returns `items`, moved if need be, with room for `needed` items. New room is zeroed. */
void *iw_reserve(void *items, size_t *capacity, size_t needed, size_t item_size)
    __attribute__((returns_nonnull));

char *iw_duplicate_text(const char *text) __attribute__((returns_nonnull));

#endif
