/* The services that `replay` starts, and the command lines that it gives them. */
#ifndef IW_TOOLS_CHILDREN_H
#define IW_TOOLS_CHILDREN_H

#include "base/options.h"
#include "net/loop.h"

/* Starts zeroed. The list of copies ends with NULL. */
typedef struct {
    char **words;
    size_t count, capacity;
} iw_words;

/* Adds `word`, then `value` unless that is NULL. */
void iw_words_add(iw_words *self, const char *word, const char *value);

/* Adds each use in argv of an option of the table, with its value. */
void iw_words_forward(iw_words *self, const iw_option *table, int argc, char **argv);

void iw_words_clear(iw_words *self);

typedef struct iw_children iw_children;

/* `on_exit` gets a child's label, and the reason in words where it failed, else NULL. */
iw_children *iw_children_new(iw_loop *loop,
                             void (*on_exit)(void *context, const char *label, const char *fault),
                             void *context);

/* Stops those that still run, and waits for them. Call it outside the loop's callbacks. */
void iw_children_destroy(iw_children *self);

/* Runs the program named by the first word, from this program's own folder. Where `output` is not NULL, it
 * gets the reading end of the child's standard output. */
bool iw_children_start(iw_children *self, const char *label, const iw_words *command, FILE **output,
                       iw_error *error);

#endif
