/* Reading one member of a file, with a line of look-ahead and an account of its damage. */
#ifndef IW_FORMATS_SCANNER_H
#define IW_FORMATS_SCANNER_H

#include "formats/input.h"

/* Set `input` and `quiet`, and zero the rest. */
typedef struct {
    iw_input *input;
    bool quiet;
    iw_line line;
    bool is_held;
    long fault_count, skipped_line_count;
    iw_error first_fault;
} iw_scanner;

/* Moves to the next line. False at the end. A last line that the unpacker cut short is not given. */
bool iw_scanner_next(iw_scanner *self);

/* Makes the next call give the present line again. */
void iw_scanner_hold(iw_scanner *self);

long iw_scanner_line_number(const iw_scanner *self);

/* Warns of a fault. After the first few, faults are only counted. */
void iw_scanner_fault_at(iw_scanner *self, long line_number, long skipped_line_count, const char *format, ...)
    IW_PRINTF(4);

/* The same, at the present line. */
#define iw_scanner_fault(self, ...) iw_scanner_fault_at(self, iw_scanner_line_number(self), __VA_ARGS__)

/* Fills `error` with the file, the present line and the cause, or the unpacker's cause if it has one. */
bool iw_scanner_fail(const iw_scanner *self, iw_error *error, const char *cause);

/* At the end: warns if the member was not whole, and gives the totals. */
void iw_scanner_finish(iw_scanner *self);

#endif
