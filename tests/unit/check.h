/* CMocka with the headers that it needs, and a comparison of doubles. */
#ifndef IW_TESTS_CHECK_H
#define IW_TESTS_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

/* Unlike CMocka's own, this keeps double precision and fails on NaN. */
#define assert_near(actual, expected, tolerance) check_near(actual, expected, tolerance, __FILE__, __LINE__)

void check_near(double actual, double expected, double tolerance, const char *file, int line);

#endif
