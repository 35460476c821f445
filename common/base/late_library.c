#include "base/late_library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static bool fill(const char *soname, const char *const *names, char *table, iw_error *error)
{
    void *library = dlopen(soname, RTLD_LAZY | RTLD_LOCAL);
    for (size_t index = 0; names[index] != NULL; index++) {
        void *function = library != NULL ? dlsym(library, names[index]) : NULL;
        if (function == NULL) {
            memset(table, 0, sizeof function);
            return iw_fail(error, "this needs the library %s: %s", soname, dlerror());
        }
        memcpy(table + index * sizeof function, &function, sizeof function);
    }
    return true;
}

bool iw_late_library_load(const char *soname, const char *const *names, void *table, iw_error *error)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    void *first = NULL;
    memcpy(&first, table, sizeof first);
    bool loaded = first != NULL || fill(soname, names, table, error);
    pthread_mutex_unlock(&lock);
    return loaded;
}
