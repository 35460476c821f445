/* Levels the carrier to the code over an arc so far, and says how well. */
#ifndef IW_STATION_LEVEL_H
#define IW_STATION_LEVEL_H

#include "station/scatter.h"

/* An arc enters the next stage each time that its weight has grown fourfold. */
enum {
    IW_LEVEL_STAGES = 4
};

/* A station's noise in the difference of two codes, for one system, referred to the zenith. */
typedef struct {
    iw_scatter epoch;   /* m^2: of one epoch */
    iw_scatter density; /* m^2 s: over a long time T, the mean has the variance density / T */
    iw_scatter
        stage_density[IW_LEVEL_STAGES]; /* the same, from how far levels moved after each stage began */
} iw_code_noise;

typedef struct {
    double offset_m; /* weighted mean of code less carrier */
    double weight_s; /* the arc's length, each second weighted by its elevation */
} iw_level_mean;

/* One arc, in metres of code difference. Start from {0}. */
typedef struct {
    iw_level_mean mean;
    iw_level_mean block_start, stage_starts[IW_LEVEL_STAGES + 1];
    double age_s, block_age_s;
    int stages_begun;
    double doubt_m2;      /* from slips that may lie in the arc */
    double dispute_m2;    /* from an earlier level that this one replaced, until a second epoch agrees */
    double recent_m;      /* mean of the latest residuals */
    iw_scatter own_noise; /* as iw_code_noise.epoch */
    int outlier_run;
} iw_level;

typedef struct {
    double offset_m; /* code less carrier; NAN without code */
    double sin_elevation;
    double interval_s;
    double doubt_m2;
} iw_level_input;

/* Cautious, until the station's own arcs say more. */
iw_code_noise iw_code_noise_start(void);

/* Returns the standard deviation of mean.offset_m, or NAN while the arc has had no code. */
double iw_level_add(iw_level *self, iw_code_noise *noise, const iw_level_input *input);

#endif
