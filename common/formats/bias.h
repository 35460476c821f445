/* Published code biases, from Bias-SINEX, CODE's DCB files, IONEX headers and broadcast group delays. */
#ifndef IW_FORMATS_BIAS_H
#define IW_FORMATS_BIAS_H

#include "base/error.h"
#include "gnss/observation.h"
#include "gnss/place.h"

/* A satellite has no station; a receiver has only its system's letter for `sat`. */
typedef struct {
    char station[IW_STATION_NAME_SIZE];
    char sat[IW_SAT_TEXT_SIZE];
} iw_bias_owner;

/* The first code's delay less the second's. An absolute bias has no second code. */
typedef struct {
    iw_bias_owner owner;
    char codes[2][IW_SIGNAL_NAME_SIZE];
    iw_time start, end;
    double value_ns, sigma_ns;
} iw_bias;

/* Starts zeroed; release with iw_biases_clear. */
typedef struct {
    iw_bias *items;
    size_t count, capacity;
} iw_biases;

/* Adds a file, whose kind is told from its content. Fails if it holds no code bias. */
bool iw_biases_load(iw_biases *self, const char *path, iw_error *error);
void iw_biases_clear(iw_biases *self);

/* Sets the value and sigma of `wanted`, at its start, by chaining the owner's entries of the surrounding
 * week. Its codes may have RINEX 2 names. A code may stand in for another of its band, at a cost in sigma. */
bool iw_biases_find(const iw_biases *self, iw_bias *wanted);

#endif
