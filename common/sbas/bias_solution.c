#include "sbas/bias_solution.h"

#include <stdio.h>
#include <string.h>

#include "base/linear.h"
#include "base/memory.h"
#include "gnss/signal.h"

#define METRES_PER_NS (1e-9 * IW_LIGHT_SPEED_M_S)

/* Levelling errors last for an arc and the ionosphere's shape for hours, so lessons within this time of one
 * another count as one. */
static const double CORRELATION_S = 10800.0;

/* A published bias is no surer than this here, whatever its file says. */
static const double SATELLITE_FLOOR_NS = 0.3, RECEIVER_FLOOR_NS = 0.7;

/* The spread of differential biases, a little above that of the published ones. */
static double unknown_sigma_ns(const iw_bias_term *term)
{
    if (iw_bias_term_is_receiver(term)) {
        return 50.0;
    }
    return term->owner.sat[0] == 'C' ? 25.0 : term->owner.sat[0] == 'G' ? 7.0 : 10.0;
}

bool iw_bias_prior(const iw_bias_term *term, const iw_biases *published, iw_time time, iw_bias_belief *prior)
{
    iw_bias bias = {.owner = term->owner, .start = time};
    bool found = published != NULL && sscanf(term->codes, "%3[^/]/%3s", bias.codes[0], bias.codes[1]) == 2 &&
                 iw_biases_find(published, &bias);
    double floor_ns = iw_bias_term_is_receiver(term) ? RECEIVER_FLOOR_NS : SATELLITE_FLOOR_NS;
    double scale = -term->level_per_code_m * METRES_PER_NS;
    prior->value_m = found ? scale * bias.value_ns : 0.0;
    prior->variance_m2 = pow(scale * (found ? hypot(bias.sigma_ns, floor_ns) : unknown_sigma_ns(term)), 2);
    return found;
}

static bool share_datum(const iw_bias_term *a, const iw_bias_term *b)
{
    return a->owner.sat[0] == b->owner.sat[0] && strcmp(a->codes, b->codes) == 0;
}

/* Data give only the sum of a receiver's and a satellite's bias, so each alone stays as unsure as the
 * satellites' mean. Moving that mean to the receivers leaves the variances that matter, for the terms that
 * share the datum of `first`. */
static void move_datum(iw_bias_solution *self, const iw_bias_memory *memory, size_t first)
{
    size_t count = self->count;
    double shares[IW_BIAS_TERMS_MAX];
    double total = 0.0;
    for (size_t i = 0; i < count; i++) {
        const iw_bias_term *term = &memory->terms[i];
        bool counts = share_datum(term, &memory->terms[first]) && !iw_bias_term_is_receiver(term);
        shares[i] = counts ? term->weight + 1e-9 : 0.0;
        total += shares[i];
    }
    double with_mean_m2[IW_BIAS_TERMS_MAX];
    total = fmax(total, 1e-9);
    for (size_t i = 0; i < count; i++) {
        with_mean_m2[i] = iw_dot_product(self->covariance + i * count, shares, count) / total;
    }
    double mean_m2 = iw_dot_product(with_mean_m2, shares, count) / total;
    for (size_t i = first; i < count; i++) {
        if (share_datum(&memory->terms[i], &memory->terms[first])) {
            double sign = iw_bias_term_is_receiver(&memory->terms[i]) ? 1.0 : -1.0;
            self->own_variances_m2[i] =
                fmax(0.0, self->covariance[i * count + i] + 2.0 * sign * with_mean_m2[i] + mean_m2);
        }
    }
}

void iw_bias_solution_update(iw_bias_solution *self, const iw_bias_memory *memory)
{
    size_t count = memory->count;
    double repeats = fmax(1.0, fmin(memory->lesson_count, CORRELATION_S / IW_BIAS_LESSON_S));
    double right[IW_BIAS_TERMS_MAX];
    self->covariance = iw_reserve(self->covariance, &self->capacity, count * count, sizeof(double));
    for (size_t i = 0; i < count; i++) {
        for (size_t j = i; j < count; j++) {
            self->covariance[i * count + j] = memory->information[i][j] / repeats;
        }
        self->covariance[i * count + i] += 1.0 / self->priors[i].variance_m2;
        right[i] = memory->evidence[i] / repeats + self->priors[i].value_m / self->priors[i].variance_m2;
        self->own_variances_m2[i] = NAN;
    }
    self->count = iw_cholesky_invert(self->covariance, count) ? count : 0;
    for (size_t i = 0; i < self->count; i++) {
        self->values_m[i] = iw_dot_product(self->covariance + i * count, right, count);
        if (isnan(self->own_variances_m2[i])) {
            move_datum(self, memory, i);
        }
    }
}

void iw_bias_solution_clear(iw_bias_solution *self)
{
    free(self->covariance);
    self->covariance = NULL;
    self->count = self->capacity = 0;
}
