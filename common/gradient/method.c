#include "gradient/method.h"

#include <string.h>

const char *iw_method_name(iw_method method)
{
    return method == IW_METHOD_PAPER ? "paper" : "refined";
}

bool iw_method_parse(void *method, const char *name, iw_error *error)
{
    for (iw_method known = 0; known < IW_METHOD_COUNT; known++) {
        if (strcasecmp(name, iw_method_name(known)) == 0) {
            *(iw_method *)method = known;
            return true;
        }
    }
    return iw_fail(error, "'%s' is neither refined nor paper", name);
}
