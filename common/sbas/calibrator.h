/* Station reports in, calibrated delays out. It estimates the code biases of receivers and satellites from
 * the network as data arrive, never looking ahead. Published biases, where given, are its starting point. */
#ifndef IW_SBAS_CALIBRATOR_H
#define IW_SBAS_CALIBRATOR_H

#include "formats/bias.h"
#include "sbas/ipp.h"
#include "station/report.h"

enum {
    IW_BIAS_TERMS_MAX = 768 /* a delay whose biases do not fit keeps the variance of an unknown bias */
};

/* One unknown, in metres of slant delay. For GLONASS, whose receivers have a bias for each channel, the
 * satellite's term names the station too. */
typedef struct {
    iw_bias_owner owner;
    char codes[IW_PAIR_NAME_SIZE];
    double level_per_code_m;
    double weight, weighted_vertical_m; /* sums over the data, for the mean delay that it was learnt under */
} iw_bias_term;

/* All that has been learnt, as normal equations. Plain data, to save and restore; `count` rows and columns
 * are in use. */
typedef struct {
    iw_time learnt_at;
    double lesson_count;
    size_t count;
    iw_bias_term terms[IW_BIAS_TERMS_MAX];
    double evidence[IW_BIAS_TERMS_MAX];
    double information[IW_BIAS_TERMS_MAX][IW_BIAS_TERMS_MAX];
} iw_bias_memory;

typedef struct iw_calibrator iw_calibrator;

/* `systems` holds the letters of those to use. `published` may be NULL, and must outlive the calibrator. */
iw_calibrator *iw_calibrator_new(const char *systems, const iw_biases *published);
void iw_calibrator_destroy(iw_calibrator *self);

/* Takes the reports of one epoch; times must rise. The delays are valid until the next call. */
iw_ipp_epoch iw_calibrator_process(iw_calibrator *self, iw_time time, const iw_report *const *reports,
                                   size_t count);

/* How many of the terms had a published value at the last epoch. */
size_t iw_calibrator_published_count(const iw_calibrator *self);

const iw_bias_memory *iw_calibrator_memory(const iw_calibrator *self);
void iw_calibrator_restore(iw_calibrator *self, const iw_bias_memory *memory);

#endif
