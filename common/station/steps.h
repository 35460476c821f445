/* The latest steps of a smooth, evenly sampled series. */
#ifndef IW_STATION_STEPS_H
#define IW_STATION_STEPS_H

#include <math.h>

enum {
    IW_STEPS = 4
};

/* Start from {0}; a count of 0 forgets. */
typedef struct {
    double m[IW_STEPS]; /* latest first */
    int count;
} iw_steps;

static inline void iw_steps_add(iw_steps *self, double step_m)
{
    *self = (iw_steps){{step_m, self->m[0], self->m[1], self->m[2]}, self->count + (self->count < IW_STEPS)};
}

/* The next step; NAN until all are known. */
static inline double iw_steps_extrapolate(const iw_steps *self, const double weights[IW_STEPS])
{
    const double *m = self->m;
    return self->count < IW_STEPS
               ? NAN
               : weights[0] * m[0] + weights[1] * m[1] + weights[2] * m[2] + weights[3] * m[3];
}

#endif
