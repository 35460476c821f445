#include "base/log.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

enum {
    NOT_SHOWN = -1
};
static atomic_int shown_percent = NOT_SHOWN;

static void erase_progress(void)
{
    if (atomic_exchange(&shown_percent, NOT_SHOWN) != NOT_SHOWN && isatty(STDERR_FILENO)) {
        fputs(ERASE_LINE, stderr);
    }
}

void iw_log(iw_log_level level, const char *format, ...)
{
    static const char *const LEVEL_NAMES[] = {"note", "warning", "error"};
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *letter = text; *letter != '\0'; letter++) {
        if (iscntrl((unsigned char)*letter)) {
            *letter = '?';
        }
    }
    erase_progress();
    fprintf(stderr, "%s: %s: %s\n", program_invocation_short_name, LEVEL_NAMES[level], text);
}

void iw_log_progress(const char *task, double fraction)
{
    if (!(fraction >= 0.0 && fraction < 1.0)) {
        erase_progress();
        return;
    }
    int percent = (int)(100.0 * fraction);
    if (atomic_exchange(&shown_percent, percent) != percent && isatty(STDERR_FILENO)) {
        fprintf(stderr, ERASE_LINE "%s %d%%", task, percent);
    }
}
