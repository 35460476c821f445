#include "cluster/silence.h"

#include <stdio.h>
#include <string.h>

#include "base/error.h"

static FILE *real_output, *real_errors;
static iw_error last_error;

static ssize_t take_line(void *unused, const char *text, size_t size)
{
    (void)unused;
    static const char MARK[] = ": error: ";
    const char *mark = memmem(text, size, MARK, strlen(MARK));
    if (mark != NULL) {
        const char *start = mark + strlen(MARK);
        const char *end = memchr(start, '\n', (size_t)(text + size - start));
        iw_error_set(&last_error, "%.*s", (int)((end != NULL ? end : text + size) - start), start);
    }
    return (ssize_t)size;
}

void iw_silence_begin(void)
{
    FILE *sink = fopencookie(NULL, "w", (cookie_io_functions_t){.write = take_line});
    if (sink != NULL) {
        setvbuf(sink, NULL, _IOLBF, BUFSIZ);
        real_output = stdout;
        real_errors = stderr;
        stdout = stderr = sink;
    }
}

void iw_silence_end(void)
{
    if (real_output != NULL) {
        FILE *sink = stdout;
        stdout = real_output;
        stderr = real_errors;
        real_output = NULL;
        fclose(sink);
    }
}

const char *iw_silence_last_error(void)
{
    return last_error.message;
}
