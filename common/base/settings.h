/* INI files from a table: each setting's name, limits and destination on one row. */
#ifndef IW_BASE_SETTINGS_H
#define IW_BASE_SETTINGS_H

#include <stddef.h>

#include "base/error.h"

/* Exactly one destination is set; it keeps its default where the file lacks the key. */
typedef struct {
    const char *section; /* NULL ends a table; "" in a file without sections */
    const char *key;     /* NULL gives every other key of the section to `parse` */
    bool *flag;
    double *number;
    long *integer;
    double minimum, maximum; /* of a number or an integer */
    char *text;
    size_t text_size;
    bool (*parse)(void *context, const char *key, const char *value, iw_error *error);
    void *context;
    bool required;
} iw_setting;

/* Sections and keys match in any letter case. An unknown key is an error that suggests the nearest, and so is
 * a key given twice, unless its row has `parse`. `path` only names the text in messages. */
bool iw_settings_parse(const iw_setting *table, const char *path, const char *text, iw_error *error);

/* The text of a small file, as UTF-8 even if it was saved as UTF-16. Release it with free(). */
char *iw_settings_read_text(const char *path, iw_error *error);

bool iw_settings_load(const iw_setting *table, const char *path, iw_error *error);

#endif
