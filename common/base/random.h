/* Seeded random numbers. Each (seed, stream) is its own sequence, so that trials give the same result in
 * any order and on any number of threads. The state is one word, as simulations keep one for each link. */
#ifndef IW_BASE_RANDOM_H
#define IW_BASE_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state;
} iw_random;

iw_random iw_random_start(uint64_t seed, uint64_t stream);
uint64_t iw_random_bits(iw_random *self);

/* From low up to, but without, high. */
double iw_random_uniform(iw_random *self, double low, double high);

/* Zero mean, unit variance. */
double iw_random_normal(iw_random *self);

#endif
