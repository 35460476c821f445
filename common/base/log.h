/* Diagnostics on standard error, one line each. */
#ifndef IW_BASE_LOG_H
#define IW_BASE_LOG_H

#include "base/error.h"

typedef enum {
    IW_LOG_NOTE,
    IW_LOG_WARNING,
    IW_LOG_ERROR,
} iw_log_level;

/* Control characters in the text are replaced, since it may quote a file or a peer. */
void iw_log(iw_log_level level, const char *format, ...) IW_PRINTF(2);

/* Redraws a one-line progress report where standard error is a terminal. A fraction of 1 erases it. */
void iw_log_progress(const char *task, double fraction);

#endif
