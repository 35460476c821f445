#include "formats/scanner.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/log.h"
#include "formats/pasted_text.h"

enum {
    FAULTS_SHOWN_MAX = 10,
};

bool iw_scanner_next(iw_scanner *self)
{
    if (self->is_held) {
        self->is_held = false;
        return true;
    }
    iw_error cause;
    if (!iw_input_line(self->input, &self->line)) {
        return false;
    }
    if (self->line.too_long) {
        iw_scanner_fault(self, 0, IW_LINE_TOO_LONG "; the rest of it is skipped");
    }
    bool is_dos_end_mark = self->line.length == 1 && self->line.text[0] == '\x1a';
    return !self->line.unterminated || (!is_dos_end_mark && iw_input_is_whole(self->input, &cause));
}

void iw_scanner_hold(iw_scanner *self)
{
    self->is_held = true;
}

long iw_scanner_line_number(const iw_scanner *self)
{
    return iw_input_line_number(self->input);
}

/* They look like spaces, so the line would seem sound to its reader. */
static const char *hint(const iw_scanner *self)
{
    return iw_has_no_break_space(self->line.text, self->line.length) ? "; the line has " IW_NO_BREAK_SPACES
                                                                     : "";
}

static void count_fault(iw_scanner *self, const iw_error *fault, bool is_shown)
{
    if (self->fault_count++ == 0) {
        self->first_fault = *fault;
    }
    if (is_shown && !self->quiet) {
        iw_log(IW_LOG_WARNING, "%s", fault->message);
    }
}

void iw_scanner_fault_at(iw_scanner *self, long line_number, long skipped_line_count, const char *format, ...)
{
    iw_error fault;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fault.message, sizeof fault.message, format, arguments);
    va_end(arguments);
    iw_error_set_at(&fault, iw_input_name(self->input), line_number, "%s%s", fault.message, hint(self));
    count_fault(self, &fault, self->fault_count < FAULTS_SHOWN_MAX);
    self->skipped_line_count += skipped_line_count;
}

bool iw_scanner_fail(const iw_scanner *self, iw_error *error, const char *cause)
{
    return iw_input_is_whole(self->input, error) &&
           iw_fail_at(error, iw_input_name(self->input), iw_scanner_line_number(self), "%s%s", cause,
                      hint(self));
}

void iw_scanner_finish(iw_scanner *self)
{
    iw_error fault;
    if (!iw_input_is_whole(self->input, &fault)) {
        count_fault(self, &fault, true);
    }
    if (!self->quiet && (self->skipped_line_count > 0 || self->fault_count > FAULTS_SHOWN_MAX)) {
        iw_log(IW_LOG_WARNING, "%s: %ld fault%s in all, %ld line%s skipped", iw_input_name(self->input),
               self->fault_count, self->fault_count == 1 ? "" : "s", self->skipped_line_count,
               self->skipped_line_count == 1 ? "" : "s");
    }
}
