#include "base/log.h"

#include <ctype.h>
#include <errno.h>
#include <jansson.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"

enum {
    NOT_SHOWN = -1
};
static const char *const LEVEL_NAMES[] = {"note", "warning", "error"};
static atomic_int shown_percent = NOT_SHOWN;
static atomic_bool writes_json;

static void erase_progress(void)
{
    if (atomic_exchange(&shown_percent, NOT_SHOWN) != NOT_SHOWN && isatty(STDERR_FILENO)) {
        fputs(ERASE_LINE, stderr);
    }
}

void iw_log_use_json(bool json)
{
    writes_json = json;
}

/* systemd's journal takes a line's priority from a prefix (sd-daemon(3)). */
static const char *journal_prefix(iw_log_level level)
{
    static const char *const PREFIXES[] = {"<5>", "<4>", "<3>"};
    const char *journal = getenv("JOURNAL_STREAM");
    struct stat status;
    if (journal == NULL || fstat(STDERR_FILENO, &status) != 0) {
        return "";
    }
    char own[48];
    snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(own, journal) == 0 ? PREFIXES[level] : "";
}

/* Text that is not UTF-8 keeps only its ASCII. */
static json_t *as_json_text(char *text)
{
    json_t *value = json_string(text);
    for (char *letter = text; value == NULL && *letter != '\0'; letter++) {
        if (!isascii((unsigned char)*letter)) {
            *letter = '?';
        }
    }
    return value != NULL ? value : json_string(text);
}

static void write_json(iw_log_level level, const char *event, const char *station, char *text)
{
    char stamp[32];
    struct tm calendar;
    strftime(stamp, sizeof stamp, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&(time_t){time(NULL)}, &calendar));
    json_t *entry = json_pack("{ss ss ss ss* ss* so}", "time_utc", stamp, "level", LEVEL_NAMES[level],
                              "program", program_invocation_short_name, "event", event, "station", station,
                              "message", as_json_text(text));
    char *line = json_dumps(entry, 0);
    fprintf(stderr, "%s%s\n", journal_prefix(level), line != NULL ? line : "{}");
    free(line);
    json_decref(entry);
}

__attribute__((format(printf, 4, 0))) static void
write_line(iw_log_level level, const char *event, const char *station, const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    for (char *letter = text; *letter != '\0'; letter++) {
        if (iscntrl((unsigned char)*letter)) {
            *letter = '?';
        }
    }
    erase_progress();
    if (writes_json) {
        write_json(level, event, station, text);
    } else {
        fprintf(stderr, "%s%s: %s: %s\n", journal_prefix(level), program_invocation_short_name,
                LEVEL_NAMES[level], text);
    }
}

void iw_log(iw_log_level level, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line(level, NULL, NULL, format, arguments);
    va_end(arguments);
}

void iw_log_event(iw_log_level level, const char *event, const char *station, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    write_line(level, event, station, format, arguments);
    va_end(arguments);
}

bool iw_log_tally(uint64_t *count)
{
    ++*count;
    return (*count & (*count - 1)) == 0;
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
