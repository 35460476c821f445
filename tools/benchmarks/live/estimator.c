#include "estimator.h"

#include <errno.h>
#include <jansson.h>
#include <libgen.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/memory.h"

void estimator_add_option(estimator *self, const char *format, ...)
{
    char word[PATH_MAX];
    va_list values;
    va_start(values, format);
    vsnprintf(word, sizeof word, format, values);
    va_end(values);
    /* The first place is the program's, and the last stays NULL. */
    self->words = iw_reserve(self->words, &self->word_capacity, self->word_count + 3, sizeof *self->words);
    self->words[++self->word_count] = iw_duplicate_text(word);
}

static bool read_endpoints(estimator *self, int descriptor, iw_error *error)
{
    json_t *line = json_loadfd(descriptor, JSON_DISABLE_EOF_CHECK, NULL);
    const char *stations = "";
    const char *feed = "";
    bool read = json_unpack(line, "{s:s, s:s}", "stations", &stations, "feed", &feed) == 0;
    snprintf(self->station_endpoint, sizeof self->station_endpoint, "%s", stations);
    snprintf(self->feed_endpoint, sizeof self->feed_endpoint, "%s", feed);
    json_decref(line);
    return read || iw_fail(error, "the estimator did not start");
}

bool estimator_start(estimator *self, iw_error *error)
{
    estimator_add_option(self, "--listen=tcp://127.0.0.1:*");
    estimator_add_option(self, "--publish=tcp://127.0.0.1:*");
    estimator_add_option(self, "--supervised");
    char own_path[PATH_MAX] = "";
    char program[PATH_MAX];
    int ends[2];
    if (readlink("/proc/self/exe", own_path, sizeof own_path - 1) < 0 || pipe(ends) != 0) {
        return iw_fail(error, "cannot start the estimator: %s", strerror(errno));
    }
    snprintf(program, sizeof program, "%s/ionwatch-estimator", dirname(own_path));
    self->pid = fork();
    if (self->pid == 0) {
        dup2(ends[1], STDOUT_FILENO);
        self->words[0] = program;
        execv(program, self->words);
        _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    bool started = read_endpoints(self, ends[0], error);
    close(ends[0]);
    return started;
}

double estimator_stop(estimator *self)
{
    struct rusage usage = {0};
    if (self->pid > 0) {
        kill(self->pid, SIGKILL);
        wait4(self->pid, NULL, 0, &usage);
    }
    for (size_t i = 1; i <= self->word_count; i++) {
        free(self->words[i]);
    }
    free(self->words);
    return (double)usage.ru_maxrss * 1024.0 / 1e6;
}
