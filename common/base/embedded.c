#include "base/embedded.h"

#include <string.h>

const iw_embedded_file *iw_embedded_find(const iw_embedded_file *files, const char *name)
{
    for (; files->name != NULL; files++) {
        if (strcmp(files->name, name) == 0) {
            return files;
        }
    }
    return NULL;
}
