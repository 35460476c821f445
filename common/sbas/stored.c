#include "sbas/stored.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

json_t *iw_stored_number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *iw_stored_numbers(const double *values, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(array, iw_stored_number(values[i]));
    }
    return array;
}

json_t *iw_stored_time(iw_time time)
{
    char text[IW_TIME_TEXT_SIZE];
    return time != 0 ? json_string(iw_time_format(time, text)) : json_null();
}

json_t *iw_stored_text(const char *text)
{
    json_t *json = json_string(text);
    char *copy = iw_duplicate_text(text);
    for (unsigned char *letter = (unsigned char *)copy; *letter != '\0'; letter++) {
        *letter = *letter < ' ' || *letter == 0x7F || (*letter > 0x7F && json == NULL) ? '?' : *letter;
    }
    json_decref(json);
    json = json_string(copy);
    free(copy);
    return json;
}

bool iw_stored_check_format(const json_t *root, iw_stored_format format, iw_error *cause)
{
    const char *name = json_string_value(json_object_get(root, "format"));
    double version = json_number_value(json_object_get(root, "version"));
    if (name == NULL || strcmp(name, format.name) != 0 || version < 1) {
        return iw_fail(cause, "its format is not %s, or its version is missing", format.name);
    }
    return version <= format.version ||
           iw_fail(cause, "format version %g is newer than this ionwatch reads (%d)", version,
                   format.version);
}

bool iw_stored_read_number(const json_t *object, const char *key, double minimum, double maximum,
                           double *value, iw_error *cause)
{
    const json_t *json = json_object_get(object, key);
    *value = json_number_value(json);
    return (json_is_number(json) && *value >= minimum && *value <= maximum) ||
           iw_fail(cause, "%s must be a number from %g to %g", key, minimum, maximum);
}

bool iw_stored_read_numbers(const json_t *object, const char *key, double *values, size_t count,
                            iw_error *cause)
{
    const json_t *array = json_object_get(object, key);
    bool read = json_array_size(array) == count;
    for (size_t i = 0; read && i < count; i++) {
        read = json_is_number(json_array_get(array, i));
        values[i] = json_number_value(json_array_get(array, i));
    }
    return read || iw_fail(cause, "%s must list %zu numbers", key, count);
}

bool iw_stored_read_flag(const json_t *object, const char *key, bool *flag, iw_error *cause)
{
    const json_t *json = json_object_get(object, key);
    *flag = json_is_true(json);
    return json_is_boolean(json) || iw_fail(cause, "%s must be true or false", key);
}

bool iw_stored_read_time(const json_t *object, const char *key, iw_time *time, iw_error *cause)
{
    const json_t *json = json_object_get(object, key);
    *time = 0;
    return json_is_null(json) || (json_is_string(json) && iw_time_parse(json_string_value(json), time)) ||
           iw_fail(cause, "%s must be null or like 2014-03-10T00:54:15", key);
}

bool iw_stored_read_text(const json_t *object, const char *key, char *text, size_t size, iw_error *cause)
{
    const char *found = json_string_value(json_object_get(object, key));
    if (found == NULL || strlen(found) >= size) {
        return iw_fail(cause, "%s must be a text of at most %zu characters", key, size - 1);
    }
    memccpy(memset(text, 0, size), found, '\0', size);
    return true;
}
