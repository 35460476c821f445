#include "check.h"

#include <math.h>
#include <stdlib.h>

#include "base/random.h"
#include "engine/json.h"

static void values_are_written_as_json(void **state)
{
    (void)state;
    char text[256] = "";
    FILE *stream = fmemopen(text, sizeof text, "w");
    iw_json json = iw_json_start_line(stream, "a\"\n");
    iw_json_open(&json, "list", '[');
    iw_json_number(&json, NULL, -0.04, 1);
    iw_json_number(&json, NULL, -0.0456, 3);
    iw_json_number(&json, NULL, NAN, 1);
    iw_json_number(&json, NULL, 1e20, 1);
    iw_json_bound(&json, NULL, 727.7, 1);
    iw_json_bound(&json, NULL, 727.701, 1);
    iw_json_bound(&json, NULL, -662.51, 1);
    iw_json_count(&json, NULL, UINT64_MAX);
    iw_json_close(&json, ']');
    iw_json_time(&json, "time", 0);
    iw_json_end_line(&json);
    fclose(stream);
    assert_string_equal(
        text, "{\"type\": \"a\\u0022\\u000a\", \"list\": [0.0, -0.046, null, 1.0000000000000000e+20, "
              "727.7, 727.8, -662.6, 18446744073709551615], \"time\": null}\n");
}

/* The C library's strtod reads each bound back. */
static void a_bound_is_never_rounded_down(void **state)
{
    (void)state;
    iw_random random = iw_random_start(1, 0);
    for (int tenths = 1; tenths < 10000; tenths++) {
        double exact = tenths / 10.0;
        const double bounds[] = {exact, nextafter(exact, 1e9), exact + iw_random_uniform(&random, 0.0, 0.1)};
        for (size_t i = 0; i < 3; i++) {
            char text[32] = "";
            iw_json json = {.stream = fmemopen(text, sizeof text, "w")};
            iw_json_bound(&json, NULL, bounds[i], 1);
            fclose(json.stream);
            double read_back = strtod(text, NULL);
            assert_true(read_back >= bounds[i] && read_back < bounds[i] + 0.1000001);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_written_as_json),
        cmocka_unit_test(a_bound_is_never_rounded_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
