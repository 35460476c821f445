#include "analysis/children.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "engine/name_table.h"

typedef struct {
    uv_process_t process; /* first, so that a child is released as a handle */
    iw_children *family;
    char label[64];
} child;

struct iw_children {
    iw_loop *loop;
    void (*on_exit)(void *context, const char *label, const char *fault);
    void *context;
    iw_name_table running; /* of child pointers, by label; NULL once it has exited */
    size_t running_count;
};

static void add_word(iw_words *self, const char *word)
{
    self->words = iw_reserve(self->words, &self->capacity, self->count + 2, sizeof(char *));
    self->words[self->count++] = iw_duplicate_text(word);
}

void iw_words_add(iw_words *self, const char *word, const char *value)
{
    add_word(self, word);
    if (value != NULL) {
        add_word(self, value);
    }
}

void iw_words_forward(iw_words *self, const iw_option *table, int argc, char **argv)
{
    for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
        const char *word = argv[i];
        size_t length = strcspn(word, "=");
        for (const iw_option *option = table; option->name != NULL; option++) {
            if (length == strlen(option->name) + 2 && strncmp(word, "--", 2) == 0 &&
                strncmp(word + 2, option->name, length - 2) == 0) {
                bool value_follows = option->flag == NULL && word[length] == '\0' && i + 1 < argc;
                iw_words_add(self, word, value_follows ? argv[++i] : NULL);
            }
        }
    }
}

void iw_words_clear(iw_words *self)
{
    for (size_t i = 0; i < self->count; i++) {
        free(self->words[i]);
    }
    free(self->words);
    *self = (iw_words){0};
}

iw_children *iw_children_new(iw_loop *loop,
                             void (*on_exit)(void *context, const char *label, const char *fault),
                             void *context)
{
    iw_children *self = iw_allocate(1, sizeof *self);
    *self = (iw_children){.loop = loop, .on_exit = on_exit, .context = context};
    return self;
}

static child **slot_of(iw_children *self, const char *label)
{
    return iw_name_table_get(&self->running, label, sizeof(void *));
}

static void on_child_exit(uv_process_t *process, int64_t status, int signal_number)
{
    child *ended = process->data;
    iw_children *self = ended->family;
    *slot_of(self, ended->label) = NULL;
    self->running_count--;
    const char *fault = status != 0 ? "it failed or was stopped" : NULL;
    if (self->on_exit != NULL) {
        self->on_exit(self->context, ended->label, signal_number != 0 ? strsignal(signal_number) : fault);
    }
    iw_loop_release_handle(ended);
}

void iw_children_destroy(iw_children *self)
{
    if (self == NULL) {
        return;
    }
    self->on_exit = NULL;
    for (size_t i = 0; i < self->running.count; i++) {
        child *member = *(child **)self->running.entries[i].item;
        if (member != NULL) {
            uv_process_kill(&member->process, SIGTERM);
        }
    }
    while (self->running_count > 0) {
        uv_run(iw_loop_libuv(self->loop), UV_RUN_ONCE);
    }
    iw_name_table_clear(&self->running);
    free(self);
}

static bool spawn(iw_children *self, const char *label, const iw_words *command, int output, iw_error *error)
{
    char own_path[PATH_MAX] = "";
    size_t size = sizeof own_path;
    uv_exepath(own_path, &size);
    char path[2 * PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", dirname(own_path), command->words[0]);

    uv_stdio_container_t streams[] = {{.flags = UV_IGNORE},
                                      {.flags = output >= 0 ? UV_INHERIT_FD : UV_IGNORE, .data.fd = output},
                                      {.flags = UV_INHERIT_FD, .data.fd = STDERR_FILENO}};
    uv_process_options_t options = {
        .exit_cb = on_child_exit, .file = path, .args = command->words, .stdio = streams, .stdio_count = 3};
    child *member = iw_allocate(1, sizeof *member);
    int result = uv_spawn(iw_loop_libuv(self->loop), &member->process, &options);
    if (result != 0) {
        iw_loop_release_handle(member);
        return iw_fail_at(error, path, 0, "cannot be started: %s", uv_strerror(result));
    }
    member->process.data = member;
    member->family = self;
    snprintf(member->label, sizeof member->label, "%s", label);
    *slot_of(self, member->label) = member;
    self->running_count++;
    return true;
}

bool iw_children_start(iw_children *self, const char *label, const iw_words *command, FILE **output,
                       iw_error *error)
{
    if (output == NULL) {
        return spawn(self, label, command, -1, error);
    }
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return iw_fail(error, "cannot make a pipe: %s", strerror(errno));
    }
    bool started = spawn(self, label, command, ends[1], error);
    close(ends[1]);
    *output = started ? fdopen(ends[0], "r") : NULL;
    if (*output == NULL) {
        close(ends[0]);
        return started && iw_fail(error, "cannot read from %s: %s", label, strerror(errno));
    }
    return true;
}
