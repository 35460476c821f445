/* Failures that a user must read. A function that can fail returns false or NULL and fills an iw_error. */
#ifndef IW_BASE_ERROR_H
#define IW_BASE_ERROR_H

#include <stdbool.h>

#define IW_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

typedef struct {
    char message[768];
} iw_error;

void iw_error_set(iw_error *self, const char *format, ...) IW_PRINTF(2);

/* "PATH:LINE: cause", or "PATH: cause" where line is 0. */
void iw_error_set_at(iw_error *self, const char *path, long line, const char *format, ...) IW_PRINTF(4);

/* For `return iw_fail(error, ...)`. Macros, so that static analysis sees the false. */
#define iw_fail(...) (iw_error_set(__VA_ARGS__), false)
#define iw_fail_at(...) (iw_error_set_at(__VA_ARGS__), false)

#endif
