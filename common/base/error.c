#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void iw_error_set(iw_error *self, const char *format, ...)
{
    iw_error formatted; /* an argument may be self->message */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(formatted.message, sizeof formatted.message, format, arguments);
    va_end(arguments);
    *self = formatted;
}

void iw_error_set_at(iw_error *self, const char *path, long line, const char *format, ...)
{
    iw_error cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.message, sizeof cause.message, format, arguments);
    va_end(arguments);
    if (line > 0) {
        iw_error_set(self, "%s:%ld: %s", path, line, cause.message);
    } else {
        iw_error_set(self, "%s: %s", path, cause.message);
    }
}
