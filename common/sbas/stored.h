/* The pieces of the SBAS library's JSON formats. A reader's `cause` names the key, and no file. */
#ifndef IW_SBAS_STORED_H
#define IW_SBAS_STORED_H

#include <jansson.h>

#include "base/error.h"
#include "base/gps_time.h"

typedef struct {
    const char *name;
    int version;
} iw_stored_format;

/* Each gives a new reference: null for a number that is not finite, and for a time of 0. */
json_t *iw_stored_number(double value);
json_t *iw_stored_numbers(const double *values, size_t count);
json_t *iw_stored_time(iw_time time);

/* For text from a file, which may be anything: control characters, and bytes that are not UTF-8, become '?'.
 */
json_t *iw_stored_text(const char *text);

/* Refuses another format, and a newer version. */
bool iw_stored_check_format(const json_t *root, iw_stored_format format, iw_error *cause);

bool iw_stored_read_number(const json_t *object, const char *key, double minimum, double maximum,
                           double *value, iw_error *cause);
bool iw_stored_read_numbers(const json_t *object, const char *key, double *values, size_t count,
                            iw_error *cause);
bool iw_stored_read_flag(const json_t *object, const char *key, bool *flag, iw_error *cause);
bool iw_stored_read_time(const json_t *object, const char *key, iw_time *time, iw_error *cause);

/* Pads `text` with zero bytes. */
bool iw_stored_read_text(const json_t *object, const char *key, char *text, size_t size, iw_error *cause);

#endif
