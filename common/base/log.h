/* Diagnostics on standard error, one line each. */
#ifndef IW_BASE_LOG_H
#define IW_BASE_LOG_H

#include <stdint.h>

#include "base/error.h"

typedef enum {
    IW_LOG_NOTE,
    IW_LOG_WARNING,
    IW_LOG_ERROR,
} iw_log_level;

/* Control characters in the text are replaced, since it may quote a file or a peer. */
void iw_log(iw_log_level level, const char *format, ...) IW_PRINTF(2);

/* The same, with fields for a program that reads the JSON form. `station` may be NULL. */
void iw_log_event(iw_log_level level, const char *event, const char *station, const char *format, ...)
    IW_PRINTF(4);

/* One JSON object a line from now on, or plain text. */
void iw_log_use_json(bool json);

/* Counts one more, and is true for the 1st, 2nd, 4th, 8th...: log only those, and no flood fills the log. */
bool iw_log_tally(uint64_t *count);

/* Redraws a one-line progress report where standard error is a terminal. A fraction of 1 erases it. */
void iw_log_progress(const char *task, double fraction);

#endif
