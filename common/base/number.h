/* Numbers as users type them. */
#ifndef IW_BASE_NUMBER_H
#define IW_BASE_NUMBER_H

#include <stdbool.h>

/* The whole text, less blanks around it, must be one finite decimal number. */
bool iw_number_parse(const char *text, double *value);

#endif
