#include "sbas/give.h"

#include <math.h>

static const struct {
    double give_m, variance_m2;
} INDICATORS[] = {
    {0.3, 0.0084}, {0.6, 0.0333},  {0.9, 0.0749},    {1.2, 0.1331}, {1.5, 0.2079}, {1.8, 0.2994},
    {2.1, 0.4075}, {2.4, 0.5322},  {2.7, 0.6735},    {3.0, 0.8315}, {3.6, 1.1974}, {4.5, 1.8709},
    {6.0, 3.3260}, {15.0, 20.787}, {45.0, 187.0826}, {NAN, NAN},
};

int iw_givei_covering(double give_m)
{
    int givei = 0;
    while (givei < IW_GIVEI_NOT_MONITORED && !(give_m <= INDICATORS[givei].give_m)) {
        givei++;
    }
    return givei;
}

double iw_give_m(int givei)
{
    return INDICATORS[givei].give_m;
}

double iw_give_variance_m2(int givei)
{
    return INDICATORS[givei].variance_m2;
}

int iw_igd_steps(double delay_m)
{
    double steps = ceil(delay_m / IW_IGD_STEP_M);
    return steps < IW_IGD_DO_NOT_USE ? (int)fmax(steps, 0.0) : IW_IGD_DO_NOT_USE;
}
