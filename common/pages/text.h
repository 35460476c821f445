/* Text built up in memory through a stream. */
#ifndef IW_PAGES_TEXT_H
#define IW_PAGES_TEXT_H

#include <stdio.h>

/* Starts zeroed, and must not move while it is open. Release `bytes` with free(). */
typedef struct {
    char *bytes;
    size_t size;
} iw_text;

/* Replaces the text with what is written before fclose. Like iw_allocate, it cannot fail. */
FILE *iw_text_open(iw_text *self) __attribute__((returns_nonnull));

#endif
