#include "sbas/calibrator.h"

#include <stdio.h>
#include <string.h>

#include "base/linear.h"
#include "base/memory.h"
#include "sbas/bias_model.h"
#include "sbas/bias_solution.h"

static const double LEARNING_MASK_DEG = 15.0;

/* Biases drift, so old data fade. */
static const double MEMORY_S = 2 * 86400.0;

/* Errors that no amount of data removes: receivers see one satellite's bias a little differently, their own
 * follows the temperature, and the thin shell misreads a share of the delay as bias. */
static const double LINK_FLOOR_M = 0.1, RECEIVER_FLOOR_M = 0.15, SHELL_SHARE = 0.1;

/* Between the equatorial crests, the curve of the ionosphere looks like a receiver's bias. */
static const double TROPICAL_SHELL_SHARE = 0.25, TROPICS_LAT_DEG = 35.0;

static const size_t NO_TERM = IW_BIAS_TERMS_MAX;

struct iw_calibrator {
    char systems[IW_SYSTEM_COUNT + 1];
    const iw_biases *published;
    iw_bias_memory memory;
    iw_bias_solution solution;
    iw_time priors_at;
    iw_ipp *ipps;
    size_t ipp_capacity;
};

/* A sample's two terms, and what is known of their sum. */
typedef struct {
    size_t receiver, satellite;
    double value_m;
    double receiver_m2, satellite_m2, network_m2;
} link_bias;

iw_calibrator *iw_calibrator_new(const char *systems, const iw_biases *published)
{
    iw_calibrator *self = iw_allocate(1, sizeof *self);
    for (iw_system system = 0; system < IW_SYSTEM_COUNT; system++) {
        if (strchr(systems, iw_system_letter(system)) != NULL) {
            self->systems[strlen(self->systems)] = iw_system_letter(system);
        }
    }
    self->published = published;
    return self;
}

void iw_calibrator_destroy(iw_calibrator *self)
{
    if (self != NULL) {
        iw_bias_solution_clear(&self->solution);
        free(self->ipps);
        free(self);
    }
}

static bool is_usable(const iw_calibrator *self, const iw_sample *sample)
{
    return sample->orbit == IW_ORBIT_OK && sample->sight.elevation_deg > 0.0 && isfinite(sample->level_m) &&
           sample->level_sigma_m >= 0.0 && fabs(sample->level_per_code_m) > 0.1 &&
           strchr(self->systems, iw_system_letter(iw_sat_system(sample->sat))) != NULL;
}

static iw_bias_term term_for(const iw_report *report, const iw_sample *sample, bool of_receiver)
{
    iw_bias_term term = {.level_per_code_m = sample->level_per_code_m};
    memccpy(term.codes, sample->codes, '\0', sizeof term.codes - 1);
    if (of_receiver || iw_sat_system(sample->sat) == IW_GLONASS) {
        memccpy(term.owner.station, report->station, '\0', sizeof term.owner.station - 1);
    }
    if (of_receiver) {
        term.owner.sat[0] = iw_system_letter(iw_sat_system(sample->sat));
    } else {
        iw_sat_format(sample->sat, term.owner.sat);
    }
    return term;
}

static void set_prior(iw_calibrator *self, size_t index)
{
    self->solution.is_published[index] = iw_bias_prior(&self->memory.terms[index], self->published,
                                                       self->priors_at, &self->solution.priors[index]);
}

/* Adds the term if it is new, and gives its prior. NO_TERM where there is no room. */
static size_t index_of(iw_calibrator *self, iw_bias_term term, iw_bias_belief *prior)
{
    iw_bias_memory *memory = &self->memory;
    size_t index = 0;
    while (index < memory->count &&
           (memcmp(&memory->terms[index].owner, &term.owner, sizeof term.owner) != 0 ||
            memcmp(memory->terms[index].codes, term.codes, sizeof term.codes) != 0)) {
        index++;
    }
    if (index == NO_TERM) {
        iw_bias_prior(&term, NULL, 0, prior);
        return NO_TERM;
    }
    if (index == memory->count) {
        memory->terms[memory->count++] = term;
        set_prior(self, index);
    }
    *prior = self->solution.priors[index];
    return index;
}

/* Where a term has no solution, the other's variance must include the datum's. */
static iw_bias_belief belief_alone(const iw_bias_solution *solution, size_t index, iw_bias_belief prior)
{
    return index < solution->count ? (iw_bias_belief){solution->values_m[index],
                                                      solution->covariance[index * solution->count + index]}
                                   : prior;
}

static link_bias bias_of(iw_calibrator *self, const iw_report *report, const iw_sample *sample)
{
    const iw_bias_solution *solution = &self->solution;
    iw_bias_belief receiver;
    iw_bias_belief satellite;
    link_bias bias = {.receiver = index_of(self, term_for(report, sample, true), &receiver)};
    bias.satellite = index_of(self, term_for(report, sample, false), &satellite);
    receiver = belief_alone(solution, bias.receiver, receiver);
    satellite = belief_alone(solution, bias.satellite, satellite);
    bias.value_m = receiver.value_m + satellite.value_m;
    bias.receiver_m2 = receiver.variance_m2;
    bias.satellite_m2 = satellite.variance_m2;
    if (bias.receiver < solution->count && bias.satellite < solution->count) {
        double sum_m2 = receiver.variance_m2 + satellite.variance_m2 +
                        2.0 * solution->covariance[bias.receiver * solution->count + bias.satellite];
        bias.receiver_m2 = solution->own_variances_m2[bias.receiver];
        bias.satellite_m2 = fmax(solution->own_variances_m2[bias.satellite], sum_m2 - bias.receiver_m2);
    }
    /* Neighbours learn under one ionosphere and so may all err alike: that error must not average away. */
    const iw_bias_term *term = bias.receiver != NO_TERM ? &self->memory.terms[bias.receiver] : NULL;
    double vertical_m = term != NULL && term->weight > 0.0 ? term->weighted_vertical_m / term->weight : 0.0;
    double share = fabs(report->position.lat_deg) < TROPICS_LAT_DEG ? TROPICAL_SHELL_SHARE : SHELL_SHARE;
    /* It enters only as far as the data, rather than a published value, have set the bias. */
    double learnt =
        term != NULL ? fmax(0.0, 1.0 - bias.receiver_m2 / solution->priors[bias.receiver].variance_m2) : 0.0;
    learnt = term != NULL && solution->is_published[bias.receiver] ? learnt : 1.0;
    bias.network_m2 = bias.receiver_m2 + pow(share * learnt * vertical_m, 2);
    bias.receiver_m2 += RECEIVER_FLOOR_M * RECEIVER_FLOOR_M;
    return bias;
}

static void add_lesson(iw_bias_memory *memory, size_t terms[][2], const double *levels_m, size_t count,
                       const double *weights, double vertical_m)
{
    for (size_t row = 0; row < 2 * count; row++) {
        const double *weight_row = weights + row / 2 * count;
        size_t term = terms[row / 2][row % 2];
        memory->evidence[term] += iw_dot_product(weight_row, levels_m, count);
        memory->terms[term].weight += weight_row[row / 2];
        memory->terms[term].weighted_vertical_m += weight_row[row / 2] * vertical_m;
        for (size_t column = 0; column < 2 * count; column++) {
            memory->information[term][terms[column / 2][column % 2]] += weight_row[column / 2];
        }
    }
}

static bool learn_from(iw_calibrator *self, const iw_report *report)
{
    iw_bias_link links[IW_BIAS_LINKS_MAX] = {0};
    size_t terms[IW_BIAS_LINKS_MAX][2];
    double levels_m[IW_BIAS_LINKS_MAX];
    size_t count = 0;
    for (size_t i = 0; i < report->sample_count && count < IW_BIAS_LINKS_MAX; i++) {
        const iw_sample *sample = &report->samples[i];
        if (is_usable(self, sample) && sample->sight.elevation_deg >= LEARNING_MASK_DEG) {
            link_bias bias = bias_of(self, report, sample);
            links[count] = (iw_bias_link){sample, bias.value_m, bias.receiver_m2 + bias.satellite_m2};
            terms[count][0] = bias.receiver;
            terms[count][1] = bias.satellite;
            levels_m[count] = sample->level_m;
            count += bias.receiver != NO_TERM && bias.satellite != NO_TERM;
        }
    }
    double weights[IW_BIAS_LINKS_MAX * IW_BIAS_LINKS_MAX];
    double vertical_m = 0.0;
    bool says_something = iw_bias_weights(links, count, weights, &vertical_m);
    if (says_something) {
        add_lesson(&self->memory, terms, levels_m, count, weights, vertical_m);
    }
    return says_something;
}

static void fade(iw_bias_memory *memory, iw_time time)
{
    double kept = exp(-fabs(iw_time_to_seconds(time - memory->learnt_at)) / MEMORY_S);
    for (size_t i = 0; i < memory->count; i++) {
        memory->evidence[i] *= kept;
        memory->terms[i].weight *= kept;
        memory->terms[i].weighted_vertical_m *= kept;
        for (size_t j = 0; j < memory->count; j++) {
            memory->information[i][j] *= kept;
        }
    }
    memory->lesson_count *= kept;
    memory->learnt_at = time;
}

static void refresh_priors(iw_calibrator *self, iw_time time)
{
    self->priors_at = time / IW_HOUR * IW_HOUR + IW_HOUR / 2;
    for (size_t i = 0; i < self->memory.count; i++) {
        set_prior(self, i);
    }
}

static void learn(iw_calibrator *self, iw_time time, const iw_report *const *reports, size_t count)
{
    fade(&self->memory, time);
    bool learnt = false;
    for (size_t i = 0; i < count; i++) {
        learnt |= learn_from(self, reports[i]);
    }
    self->memory.lesson_count += learnt;
    iw_bias_solution_update(&self->solution, &self->memory);
}

/* Sparks 2022, eq. 25 and 26. */
static iw_ipp calibrated(iw_calibrator *self, const iw_report *report, const iw_sample *sample)
{
    link_bias bias = bias_of(self, report, sample);
    double obliquity = sample->sight.obliquity;
    iw_ipp ipp = {.pierce = sample->sight.pierce,
                  .origin = iw_point_at(report->position.lat_deg, report->position.lon_deg),
                  .elevation_deg = sample->sight.elevation_deg,
                  .vertical_delay_m = (sample->level_m - bias.value_m) / obliquity,
                  .receiver_sigma_m = sqrt(bias.receiver_m2) / obliquity,
                  .satellite_sigma_m = sqrt(bias.satellite_m2) / obliquity,
                  .network_sigma_m = sqrt(bias.network_m2) / obliquity};
    ipp.sigma_m =
        hypot(sqrt(iw_ipp_bias_variance_m2(&ipp)), hypot(sample->level_sigma_m, LINK_FLOOR_M) / obliquity);
    memccpy(ipp.station, report->station, '\0', sizeof report->station);
    iw_sat_format(sample->sat, ipp.sat);
    return ipp;
}

iw_ipp_epoch iw_calibrator_process(iw_calibrator *self, iw_time time, const iw_report *const *reports,
                                   size_t count)
{
    if (time / IW_HOUR != self->priors_at / IW_HOUR) {
        refresh_priors(self, time);
    }
    iw_time lesson = iw_time_from_seconds(IW_BIAS_LESSON_S);
    if (time / lesson != self->memory.learnt_at / lesson) {
        learn(self, time, reports, count);
    }
    size_t ipp_count = 0;
    for (size_t r = 0; r < count; r++) {
        const iw_report *report = reports[r];
        self->ipps =
            iw_reserve(self->ipps, &self->ipp_capacity, ipp_count + report->sample_count, sizeof(iw_ipp));
        for (size_t i = 0; i < report->sample_count; i++) {
            if (is_usable(self, &report->samples[i])) {
                self->ipps[ipp_count++] = calibrated(self, report, &report->samples[i]);
            }
        }
    }
    return (iw_ipp_epoch){time, self->ipps, ipp_count};
}

size_t iw_calibrator_published_count(const iw_calibrator *self)
{
    size_t count = 0;
    for (size_t i = 0; i < self->memory.count; i++) {
        count += self->solution.is_published[i];
    }
    return count;
}

const iw_bias_memory *iw_calibrator_memory(const iw_calibrator *self)
{
    return &self->memory;
}

void iw_calibrator_restore(iw_calibrator *self, const iw_bias_memory *memory)
{
    self->memory = *memory;
    refresh_priors(self, memory->learnt_at);
    iw_bias_solution_update(&self->solution, &self->memory);
}
