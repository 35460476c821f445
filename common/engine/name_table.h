/* Items by name, kept in the order of their names so that no result depends on who arrived first. */
#ifndef IW_ENGINE_NAME_TABLE_H
#define IW_ENGINE_NAME_TABLE_H

#include <stddef.h>

typedef struct {
    char *name;
    void *item;
} iw_named_item;

/* Starts zeroed. */
typedef struct {
    iw_named_item *entries;
    size_t count, capacity;
} iw_name_table;

/* NULL where there is none. */
void *iw_name_table_find(const iw_name_table *self, const char *name);

/* Finds the item, or adds a zeroed one. Items never move. */
void *iw_name_table_get(iw_name_table *self, const char *name, size_t item_size)
    __attribute__((returns_nonnull));

/* Frees the items, but not what they point to. */
void iw_name_table_clear(iw_name_table *self);

#endif
