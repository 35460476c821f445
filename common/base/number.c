#include "base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

bool iw_number_parse(const char *text, double *value)
{
    char *end = NULL;
    double parsed = strtod(text, &end);
    if (end == text || end[strspn(end, " \t")] != '\0' || !isfinite(parsed) || strpbrk(text, "xX") != NULL) {
        return false;
    }
    *value = parsed;
    return true;
}

bool iw_numbers_parse(const char *text, double *values, size_t count)
{
    char *copy = iw_duplicate_text(text);
    char *rest = copy;
    bool parsed = true;
    for (size_t i = 0; parsed && i < count; i++) {
        parsed = rest != NULL && iw_number_parse(strsep(&rest, ","), &values[i]);
    }
    parsed = parsed && rest == NULL;
    free(copy);
    return parsed;
}

bool iw_number_parse_within(const char *text, iw_number_range range, double *value, iw_error *error)
{
    if (!iw_number_parse(text, value) || *value < range.minimum || *value > range.maximum ||
        (range.whole && *value != floor(*value))) {
        return iw_fail(error, "takes a %snumber from %.10g to %.10g, not '%s'", range.whole ? "whole " : "",
                       range.minimum, range.maximum, text);
    }
    return true;
}
