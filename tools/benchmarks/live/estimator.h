/* The ionwatch-estimator beside this program, as a child that dies with it. */
#ifndef LIVE_ESTIMATOR_H
#define LIVE_ESTIMATOR_H

#include <sys/types.h>

#include "base/error.h"
#include "net/socket.h"

/* Starts zeroed. */
typedef struct {
    char **words;
    size_t word_count, word_capacity;
    pid_t pid;
    char station_endpoint[IW_ENDPOINT_SIZE], feed_endpoint[IW_ENDPOINT_SIZE];
} estimator;

void estimator_add_option(estimator *self, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* On free ports of loopback. */
bool estimator_start(estimator *self, iw_error *error);

/* Returns the peak of its resident memory, in megabytes. */
double estimator_stop(estimator *self);

#endif
