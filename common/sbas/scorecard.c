#include "sbas/scorecard.h"

#include <string.h>

void iw_scorecard_empty(iw_scorecard *self, iw_time day)
{
    *self = (iw_scorecard){.day = day,
                           .error_max_m = NAN,
                           .safety_index_max = NAN,
                           .error_to_level_max = NAN,
                           .aatr_max_tecu_min = NAN,
                           .roti_max_tecu_min = NAN,
                           .idi_s = NAN};
}

static size_t triangle_bin(double value_m)
{
    return (size_t)fmin(log10(fmax(10.0 * value_m, 1.0)) * IW_TRIANGLE_BINS / IW_TRIANGLE_DECADES,
                        IW_TRIANGLE_BINS - 1);
}

static bool is_same_pass(const iw_user_case *a, const iw_user_case *b)
{
    return a->time / IW_DAY == b->time / IW_DAY && strcmp(a->station, b->station) == 0 &&
           strcmp(a->sat, b->sat) == 0;
}

static void rank_case(iw_scorecard *self, const iw_user_case *found)
{
    if (self->worst_count == IW_WORST_CASES && found->sigmas <= self->worst[IW_WORST_CASES - 1].sigmas) {
        return;
    }
    size_t place = 0;
    while (place < self->worst_count && place + 1 < IW_WORST_CASES &&
           !is_same_pass(&self->worst[place], found)) {
        place++;
    }
    if (place == self->worst_count) {
        self->worst_count++;
    } else if (found->sigmas <= self->worst[place].sigmas) {
        return;
    }
    for (; place > 0 && self->worst[place - 1].sigmas < found->sigmas; place--) {
        self->worst[place] = self->worst[place - 1];
    }
    self->worst[place] = *found;
}

void iw_scorecard_add_delay(iw_scorecard *self, const iw_user_case *found)
{
    self->delays++;
    if (found != NULL) {
        self->corrected++;
        self->usable += found->sigma_m <= sqrt(iw_give_variance_m2(IW_GIVEI_MAX - 1)) + 1e-9;
        self->unbounded += found->sigmas > IW_SIGMAS_BOUNDED;
        self->squares_m2 += found->error_m * found->error_m;
        self->error_max_m = fmax(self->error_max_m, fabs(found->error_m));
        self->triangle[triangle_bin(IW_SIGMAS_BOUNDED * found->sigma_m)]
                      [triangle_bin(fabs(found->error_m))]++;
        rank_case(self, found);
    }
}

void iw_scorecard_add_position(iw_scorecard *self, const iw_sbas_fix *fix, const iw_sbas_operation *operation)
{
    self->positions++;
    if (fix == NULL) {
        return;
    }
    double to_level = fmax(fix->vertical_error_m / fix->vpl_m, fix->horizontal_error_m / fix->hpl_m);
    self->unbounded_positions += to_level > 1.0;
    self->error_to_level_max = fmax(self->error_to_level_max, to_level);
    if (iw_sbas_operation_is_available(operation, fix)) {
        self->available_positions++;
        self->safety_index_max =
            fmax(self->safety_index_max,
                 fmax(fix->vertical_error_m / operation->val_m, fix->horizontal_error_m / operation->hal_m));
    }
}

void iw_scorecard_merge(iw_scorecard *self, const iw_scorecard *other)
{
    self->delays += other->delays;
    self->corrected += other->corrected;
    self->usable += other->usable;
    self->unbounded += other->unbounded;
    self->squares_m2 += other->squares_m2;
    self->positions += other->positions;
    self->available_positions += other->available_positions;
    self->unbounded_positions += other->unbounded_positions;
    self->error_max_m = fmax(self->error_max_m, other->error_max_m);
    self->safety_index_max = fmax(self->safety_index_max, other->safety_index_max);
    self->error_to_level_max = fmax(self->error_to_level_max, other->error_to_level_max);
    self->aatr_max_tecu_min = fmax(self->aatr_max_tecu_min, other->aatr_max_tecu_min);
    self->roti_max_tecu_min = fmax(self->roti_max_tecu_min, other->roti_max_tecu_min);
    self->idi_s = isnan(other->idi_s) ? self->idi_s : fmax(self->idi_s, 0.0) + other->idi_s;
    for (size_t givei = 0; givei <= IW_GIVEI_NOT_MONITORED; givei++) {
        self->givei_counts[givei] += other->givei_counts[givei];
    }
    for (size_t row = 0; row < IW_TRIANGLE_BINS; row++) {
        for (size_t column = 0; column < IW_TRIANGLE_BINS; column++) {
            self->triangle[row][column] += other->triangle[row][column];
        }
    }
    for (size_t i = 0; i < other->worst_count; i++) {
        rank_case(self, &other->worst[i]);
    }
}

static uint64_t points_below(const iw_scorecard *self, int givei)
{
    uint64_t count = 0;
    for (int i = 0; i < givei; i++) {
        count += self->givei_counts[i];
    }
    return count;
}

double iw_scorecard_median_give_m(const iw_scorecard *self)
{
    int givei = 0;
    while (givei < IW_GIVEI_NOT_MONITORED &&
           2 * points_below(self, givei + 1) <= points_below(self, IW_GIVEI_NOT_MONITORED)) {
        givei++;
    }
    return iw_give_m(givei);
}

double iw_scorecard_usable_share(const iw_scorecard *self)
{
    uint64_t all = points_below(self, IW_GIVEI_NOT_MONITORED + 1);
    return all > 0 ? (double)points_below(self, IW_GIVEI_MAX) / (double)all : NAN;
}

double iw_scorecard_rms_m(const iw_scorecard *self)
{
    return self->corrected > 0 ? sqrt(self->squares_m2 / (double)self->corrected) : NAN;
}

double iw_scorecard_sigmas_max(const iw_scorecard *self)
{
    return self->worst_count > 0 ? self->worst[0].sigmas : NAN;
}
