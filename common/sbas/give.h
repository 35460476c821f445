/* The steps in which grid delays and their bounds are broadcast. */
#ifndef IW_SBAS_GIVE_H
#define IW_SBAS_GIVE_H

#define IW_GIVE_PER_SIGMA 3.29
#define IW_IGD_STEP_M 0.125

enum {
    IW_GIVEI_MAX = 14, /* 45 m */
    IW_GIVEI_NOT_MONITORED = 15,
    IW_IGD_DO_NOT_USE = 511,
};

/* The least indicator that covers `give_m`. Not monitored above 45 m, and for NAN. */
int iw_givei_covering(double give_m);

/* NAN where not monitored. */
double iw_give_m(int givei);
double iw_give_variance_m2(int givei);

/* In steps of IW_IGD_STEP_M, rounded upward. IW_IGD_DO_NOT_USE above 63.75 m, and for NAN. */
int iw_igd_steps(double delay_m);

#endif
