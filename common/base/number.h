/* Numbers as users type them. */
#ifndef IW_BASE_NUMBER_H
#define IW_BASE_NUMBER_H

#include <stddef.h>

#include "base/error.h"

/* The whole text, less blanks around it, must be one finite decimal number. */
bool iw_number_parse(const char *text, double *value);

/* Exactly `count` such numbers, with commas between them. */
bool iw_numbers_parse(const char *text, double *values, size_t count);

typedef struct {
    double minimum, maximum;
    bool whole;
} iw_number_range;

/* The error reads "takes a number from ...", to follow the name of an option or a key. */
bool iw_number_parse_within(const char *text, iw_number_range range, double *value, iw_error *error);

#endif
