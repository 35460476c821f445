#include "base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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
