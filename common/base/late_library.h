/* A shared library that is loaded at its first use. A program that never needs it then spends no memory or
 * start-up time on it, nor on the dozens of libraries that it may bring along. */
#ifndef IW_BASE_LATE_LIBRARY_H
#define IW_BASE_LATE_LIBRARY_H

#include "base/error.h"

/* For a list of functions, X(name)...: the members of a table, and the names to load into it. */
#define IW_LATE_POINTER(name) __typeof__(name) *(name);
#define IW_LATE_NAME(name) #name,

/* Fills `table` from `names`, which end in NULL. Does nothing if it is filled already. */
bool iw_late_library_load(const char *soname, const char *const *names, void *table, iw_error *error);

#endif
