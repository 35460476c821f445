#include "sim/campaign/score.h"

#include "base/memory.h"

iw_score *iw_score_new(size_t site_count)
{
    iw_score *self = iw_allocate(1, sizeof *self);
    self->site_count = site_count;
    self->sites = iw_allocate(site_count, sizeof *self->sites);
    return self;
}

void iw_score_destroy(iw_score *self)
{
    if (self != NULL) {
        free(self->estimates.slope_errors);
        free(self->misleading_trials);
        free(self->sites);
        free(self);
    }
}

void iw_estimate_score_add_error(iw_estimate_score *self, iw_slope_error error)
{
    self->slope_errors = iw_reserve(self->slope_errors, &self->slope_error_capacity,
                                    self->slope_error_count + 1, sizeof error);
    self->slope_errors[self->slope_error_count++] = error;
}

void iw_score_add_misleading_trial(iw_score *self, iw_misleading_trial trial)
{
    self->misleading_trials = iw_reserve(self->misleading_trials, &self->misleading_trial_capacity,
                                         self->misleading_trial_count + 1, sizeof trial);
    self->misleading_trials[self->misleading_trial_count++] = trial;
}

static void merge_epochs(iw_epoch_score *self, const iw_epoch_score *other)
{
    for (size_t i = 0; i < IW_STATE_COUNT; i++) {
        self->states[i] += other->states[i];
    }
    for (size_t i = 0; i < IW_REASON_COUNT; i++) {
        self->reasons[i] += other->reasons[i];
    }
    self->under_model += other->under_model;
    self->withdrawn += other->withdrawn;
    self->misleading += other->misleading;
    iw_tally_merge(&self->bounds_mm_km, &other->bounds_mm_km);
}

static void merge_site(iw_site_score *self, const iw_site_score *other)
{
    for (size_t i = 0; i < IW_SITUATION_COUNT; i++) {
        merge_epochs(&self->epochs[i], &other->epochs[i]);
    }
    iw_tally_merge(&self->slope_to_bound, &other->slope_to_bound);
    self->arrivals += other->arrivals;
    iw_tally_merge(&self->lead_s, &other->lead_s);
    iw_tally_merge(&self->lag_s, &other->lag_s);
}

static void merge_estimates(iw_estimate_score *self, const iw_estimate_score *other)
{
    self->clean_walls += other->clean_walls;
    self->clean_walls_estimated += other->clean_walls_estimated;
    self->fronts += other->fronts;
    self->fronts_within_paper += other->fronts_within_paper;
    self->overbounds += other->overbounds;
    self->overbounds_low += other->overbounds_low;
    for (size_t i = 0; i < IW_ERROR_KINDS; i++) {
        iw_tally_merge(&self->first[i], &other->first[i]);
        iw_tally_merge(&self->final[i], &other->final[i]);
    }
    for (size_t i = 0; i < other->slope_error_count; i++) {
        iw_estimate_score_add_error(self, other->slope_errors[i]);
    }
}

void iw_score_merge(iw_score *self, const iw_score *other)
{
    for (size_t i = 0; i < self->site_count; i++) {
        merge_site(&self->sites[i], &other->sites[i]);
    }
    merge_estimates(&self->estimates, &other->estimates);
    for (size_t i = 0; i < other->misleading_trial_count; i++) {
        iw_score_add_misleading_trial(self, other->misleading_trials[i]);
    }
}

static int compare_errors(const void *left, const void *right)
{
    const iw_slope_error *a = left;
    const iw_slope_error *b = right;
    double order = a->estimate_mm_km != b->estimate_mm_km ? a->estimate_mm_km - b->estimate_mm_km
                                                          : a->error_mm_km - b->error_mm_km;
    return (order > 0.0) - (order < 0.0);
}

void iw_score_settle(iw_score *self)
{
    if (self->estimates.slope_error_count > 0) {
        qsort(self->estimates.slope_errors, self->estimates.slope_error_count, sizeof(iw_slope_error),
              compare_errors);
    }
}

void iw_score_transfer(iw_score *self, iw_transfer *transfer)
{
    iw_estimate_score *estimates = &self->estimates;
    iw_transfer_bytes(transfer, self->sites, self->site_count * sizeof *self->sites);
    iw_transfer_bytes(transfer, estimates, offsetof(iw_estimate_score, slope_errors));
    IW_TRANSFER_ARRAY(transfer, estimates->slope_errors, estimates->slope_error_count,
                      estimates->slope_error_capacity);
    IW_TRANSFER_ARRAY(transfer, self->misleading_trials, self->misleading_trial_count,
                      self->misleading_trial_capacity);
}

uint64_t iw_score_misleading(const iw_score *self)
{
    uint64_t count = 0;
    for (size_t i = 0; i < self->site_count; i++) {
        count += self->sites[i].epochs[IW_SITUATION_ON_WALL].misleading +
                 self->sites[i].epochs[IW_SITUATION_MET].misleading;
    }
    return count;
}
