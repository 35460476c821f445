/* What text picks up on its way through a web page or a word processor. */
#ifndef IW_FORMATS_PASTED_TEXT_H
#define IW_FORMATS_PASTED_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#define IW_NO_BREAK_SPACES "no-break spaces, as if copied from a web page: fetch the file itself"

bool iw_has_no_break_space(const char *text, size_t length);

/* Replaces UTF-8's byte-order marks, no-break and zero-width spaces, and typographic minus. */
void iw_make_plain(char *text);

#endif
