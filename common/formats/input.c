#include "formats/input.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "formats/layer.h"

struct iw_input {
    char *path;
    char name[640];
    const char *base_name;
    iw_layer *layer; /* the innermost */
    int depth;
    long member_count;
    long line_number;
    char line_end;
    bool in_long_line;
};

static void name_member(iw_input *self)
{
    const iw_layer *layer = self->layer;
    while (layer != NULL && layer->member_name == NULL) {
        layer = layer->outer;
    }
    const char *own_name = layer != NULL ? layer->member_name : self->path;
    const char *slash = strrchr(own_name, '/');
    self->base_name = slash != NULL ? slash + 1 : own_name;
    if (layer != NULL) {
        snprintf(self->name, sizeof self->name, "%s(%s)", self->path, own_name);
    } else {
        snprintf(self->name, sizeof self->name, "%s", self->path);
    }
}

/* An archive that is empty or unreadable becomes an empty member, so that its failure is seen. */
static void enter_member(iw_input *self)
{
    while (iw_layer_is_wrapped(self->layer)) {
        if (self->depth == IW_NESTING_MAX) {
            iw_layer_refuse(self->layer, "packed more than four levels deep, which is the limit");
            break;
        }
        self->layer = iw_layer_unwrap(self->layer);
        self->depth++;
        if (self->layer->is_archive) {
            iw_layer_next_member(self->layer);
        }
    }
    if (++self->member_count > IW_MEMBERS_MAX) {
        iw_layer_refuse_file(self->layer, "the archive is over the limit of 100,000 files; unpack it first");
    }
    self->line_number = 0;
    self->in_long_line = false;
    name_member(self);
}

iw_input *iw_input_open(const char *path, iw_error *error)
{
    iw_layer *file = iw_layer_open_file(path, error);
    if (file == NULL) {
        return NULL;
    }
    iw_input *self = iw_allocate(1, sizeof *self);
    self->path = iw_duplicate_text(path);
    self->layer = file;
    enter_member(self);
    return self;
}

void iw_input_destroy(iw_input *self)
{
    if (self == NULL) {
        return;
    }
    while (self->layer != NULL) {
        self->layer = iw_layer_close(self->layer);
    }
    free(self->path);
    free(self);
}

bool iw_input_next_member(iw_input *self)
{
    while (!iw_layer_is_refused(self->layer)) {
        bool was_sound = self->layer->failure[0] == '\0';
        if (iw_layer_next_member(self->layer) || (was_sound && self->layer->failure[0] != '\0')) {
            enter_member(self);
            return true;
        }
        if (self->layer->outer == NULL) {
            name_member(self);
            return false;
        }
        self->layer = iw_layer_close(self->layer);
        self->depth--;
    }
    return false;
}

size_t iw_input_peek(iw_input *self, const char **bytes)
{
    size_t count = iw_layer_fill(self->layer, IW_LINE_LENGTH_MAX);
    *bytes = self->layer->buffer + self->layer->start;
    return count;
}

size_t iw_input_read(iw_input *self, void *bytes, size_t size)
{
    size_t count = iw_layer_fill(self->layer, 1);
    count = count < size ? count : size;
    memcpy(bytes, self->layer->buffer + self->layer->start, count);
    self->layer->start += count;
    return count;
}

static void begin_text(iw_input *self)
{
    const char *bytes = NULL;
    size_t count = iw_input_peek(self, &bytes);
    bool only_returns = memchr(bytes, '\n', count) == NULL && memchr(bytes, '\r', count) != NULL;
    self->line_end = only_returns ? '\r' : '\n';
    if (count >= 3 && memcmp(bytes, "\xef\xbb\xbf", 3) == 0) {
        self->layer->start += 3;
    } else if (count >= 2 && (memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0)) {
        iw_layer_refuse(self->layer, "is " IW_UTF16_NOT_READ);
    }
}

/* A crash can leave some blocks of zeros in a file, and what follows them is still good. */
static void skip_rest_of_line(iw_input *self)
{
    iw_layer *layer = self->layer;
    for (size_t length = IW_LINE_LENGTH_MAX; self->in_long_line && iw_layer_fill(layer, 1) > 0;) {
        const char *end = memchr(layer->buffer + layer->start, self->line_end, layer->end - layer->start);
        size_t stop = end != NULL ? (size_t)(end - layer->buffer) + 1 : layer->end;
        length += stop - layer->start;
        layer->start = stop;
        self->in_long_line = end == NULL;
        if (length > IW_SKIPPED_LINE_MAX) {
            iw_layer_refuse(layer, IW_LINE_TOO_LONG " and runs on for over 4 MiB, so reading stops here");
        }
    }
}

bool iw_input_line(iw_input *self, iw_line *line)
{
    iw_layer *layer = self->layer;
    if (self->line_number == 0) {
        begin_text(self);
    }
    skip_rest_of_line(self);
    size_t window = IW_LINE_LENGTH_MAX + 1;
    size_t count = iw_layer_fill(layer, window);
    if (count == 0) {
        return false;
    }
    count = count < window ? count : window;
    char *text = layer->buffer + layer->start;
    const char *end = memchr(text, self->line_end, count);
    size_t length = end != NULL ? (size_t)(end - text) : count;
    layer->start += end != NULL ? length + 1 : length;
    self->in_long_line = length == window;
    length -= self->in_long_line ? 1 : 0;
    while (length > 0 && text[length - 1] == '\r') {
        length--;
    }
    text[length] = '\0';
    *line = (iw_line){text, length, self->in_long_line, end == NULL && !self->in_long_line};
    self->line_number++;
    return true;
}

bool iw_input_is_whole(const iw_input *self, iw_error *error)
{
    const char *cause = NULL;
    for (const iw_layer *layer = self->layer; layer != NULL; layer = layer->outer) {
        cause = layer->failure[0] != '\0' ? layer->failure : cause;
    }
    return cause == NULL || iw_fail_at(error, self->name, self->line_number, "%s", cause);
}

const char *iw_input_name(const iw_input *self)
{
    return self->name;
}

const char *iw_input_base_name(const iw_input *self)
{
    return self->base_name;
}

long iw_input_line_number(const iw_input *self)
{
    return self->line_number;
}

double iw_input_progress(const iw_input *self)
{
    return iw_layer_progress(self->layer);
}
