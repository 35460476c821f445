/* What one station's levelled delays say about its biases at one epoch. Each is
 *     level = obliquity * (a plane + a random field) + bias + noise,
 * and the plane is free, so the biases show only in how the delays vary with the obliquity. */
#ifndef IW_SBAS_BIAS_MODEL_H
#define IW_SBAS_BIAS_MODEL_H

#include "station/report.h"

enum {
    IW_BIAS_LINKS_MAX = 48
};

typedef struct {
    const iw_sample *sample;
    double bias_m, bias_variance_m2; /* as known so far */
} iw_bias_link;

/* Fills the `count` by `count` inverse covariance of the levels about their biases, lowered where the
 * ionosphere is rougher than the model, and gives the mean vertical delay. False if they say nothing. */
bool iw_bias_weights(const iw_bias_link *links, size_t count, double *weights, double *vertical_m);

#endif
