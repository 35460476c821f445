/* Writes JSON lines with fixed decimals and a chosen rounding. A day's feed holds millions of numbers, which
 * a tree-building library or printf would take seconds over. */
#ifndef IW_ENGINE_JSON_H
#define IW_ENGINE_JSON_H

#include <stdio.h>

#include "base/gps_time.h"

typedef struct {
    FILE *stream;
    bool needs_comma;
} iw_json;

/* Opens a line's object and writes its "type". */
iw_json iw_json_start_line(FILE *stream, const char *type);
void iw_json_end_line(iw_json *self);

/* A NULL key writes an element of an array. `bracket` is one of [ ] { }. */
void iw_json_open(iw_json *self, const char *key, char bracket);
void iw_json_close(iw_json *self, char bracket);

void iw_json_text(iw_json *self, const char *key, const char *text);
void iw_json_flag(iw_json *self, const char *key, bool flag);
void iw_json_count(iw_json *self, const char *key, uint64_t count);

/* null for a time of 0. */
void iw_json_time(iw_json *self, const char *key, iw_time time);

/* With 1 to 9 decimals; null unless finite. */
void iw_json_number(iw_json *self, const char *key, double value, int decimals);

/* Rounds away from zero, so that what is read back is never less steep. */
void iw_json_bound(iw_json *self, const char *key, double value, int decimals);
double iw_round_bound(double value, int decimals);

#endif
