/* Whether two stations saw the same wall, and how long apart (Caamano 2025, section 3.2). */
#ifndef IW_GRADIENT_CORRELATION_H
#define IW_GRADIENT_CORRELATION_H

#include "gradient/crossing.h"
#include "gradient/method.h"

#define IW_CORRELATION_MIN 0.5

enum {
    /* From the detection on; later ones would align the far edge, not the near one. */
    IW_CORRELATION_STEPS_MAX = 16
};

typedef struct {
    double coefficient;
    double delay_s; /* of the second crossing after the first */
    bool converged; /* the coefficient moved by less than 0.01 at each of the last three samples */
} iw_correlation;

/* Both crossings have an onset and the same sign. Unless it has converged, the result is all zero. */
iw_correlation iw_correlate(const iw_crossing *first, const iw_crossing *second, iw_method method);

#endif
