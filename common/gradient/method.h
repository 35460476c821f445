/* The two ways to estimate a front. */
#ifndef IW_GRADIENT_METHOD_H
#define IW_GRADIENT_METHOD_H

#include "base/error.h"

typedef enum {
    IW_METHOD_REFINED,
    IW_METHOD_PAPER, /* Caamano 2025 as published: whole-sample delays, and slopes from single samples */
    IW_METHOD_COUNT,
} iw_method;

const char *iw_method_name(iw_method method);

/* Sets an iw_method from its name. The signature is that of iw_option's `parse`. */
bool iw_method_parse(void *method, const char *name, iw_error *error);

#endif
