/* Files compiled into a program by CMake's iw_embed_files. */
#ifndef IW_BASE_EMBEDDED_H
#define IW_BASE_EMBEDDED_H

#include <stddef.h>

/* A list of these ends with a NULL name. `text` is followed by a zero byte. */
typedef struct {
    const char *name;
    const char *text;
    size_t size;
} iw_embedded_file;

/* NULL if the list has no such file. */
const iw_embedded_file *iw_embedded_find(const iw_embedded_file *files, const char *name);

#endif
