/* The biases that follow from an iw_bias_memory, for calibrator.c. */
#ifndef IW_SBAS_BIAS_SOLUTION_H
#define IW_SBAS_BIAS_SOLUTION_H

#include "sbas/calibrator.h"

#define IW_BIAS_LESSON_S 300.0

typedef struct {
    double value_m, variance_m2;
} iw_bias_belief;

/* Starts zeroed; release with iw_bias_solution_clear. */
typedef struct {
    size_t count; /* the terms solved for; later ones are known only by their priors */
    iw_bias_belief priors[IW_BIAS_TERMS_MAX];
    bool is_published[IW_BIAS_TERMS_MAX];
    double values_m[IW_BIAS_TERMS_MAX];
    double own_variances_m2[IW_BIAS_TERMS_MAX]; /* with the satellites' mean moved to the receivers */
    double *covariance;
    size_t capacity;
} iw_bias_solution;

/* What is known of a term without data. True if that comes from `published`, which may be NULL. */
bool iw_bias_prior(const iw_bias_term *term, const iw_biases *published, iw_time time, iw_bias_belief *prior);

/* The priors of all the memory's terms must be set. On failure, nothing is solved for. */
void iw_bias_solution_update(iw_bias_solution *self, const iw_bias_memory *memory);
void iw_bias_solution_clear(iw_bias_solution *self);

static inline bool iw_bias_term_is_receiver(const iw_bias_term *term)
{
    return term->owner.sat[1] == '\0';
}

#endif
