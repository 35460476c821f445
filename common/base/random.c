#include "base/random.h"

#include <gsl/gsl_randist.h>

/* SplitMix64 (Steele, Lea and Flood 2014). */
uint64_t iw_random_bits(iw_random *self)
{
    uint64_t bits = self->state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

iw_random iw_random_start(uint64_t seed, uint64_t stream)
{
    iw_random random = {seed};
    random.state = iw_random_bits(&random) ^ stream;
    random.state = iw_random_bits(&random);
    return random;
}

static double next_fraction(void *self)
{
    return (double)(iw_random_bits(self) >> 11) * 0x1p-53;
}

static unsigned long next_word(void *self)
{
    return iw_random_bits(self) >> 32;
}

double iw_random_uniform(iw_random *self, double low, double high)
{
    return low + (high - low) * next_fraction(self);
}

double iw_random_normal(iw_random *self)
{
    static const gsl_rng_type TYPE = {"splitmix64", UINT32_MAX,   0, sizeof *self, NULL,
                                      next_word,    next_fraction};
    return gsl_ran_gaussian_ziggurat(&(gsl_rng){&TYPE, self}, 1.0);
}
