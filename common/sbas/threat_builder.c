#include "sbas/threat_builder.h"

#include <string.h>

#include "base/memory.h"
#include "sbas/grid.h"
#include "sbas/threat_search.h"

typedef struct {
    iw_time time;
    iw_branch branch;
} waiting_update;

struct iw_threat_builder {
    iw_preset preset;
    iw_threat_options options;
    size_t turn, builder_count, search_count;
    iw_threat_search *search;
    iw_grid *grid;
    iw_threat_tally tally;
    iw_timed_ipp *rows; /* since the first update that waits */
    waiting_update *waiting;
    double *last_delays_m; /* for each grid point; NAN where it tripped or had no fit */
    size_t row_count, row_capacity, waiting_count, waiting_capacity, delay_count, delay_capacity;
};

iw_threat_builder *iw_threat_builder_new(const iw_preset *preset, const iw_threat_options *options,
                                         size_t turn, size_t builder_count)
{
    iw_threat_builder *self = iw_allocate(1, sizeof *self);
    self->preset = *preset;
    self->options = *options;
    self->turn = turn;
    self->builder_count = builder_count;
    self->search = iw_threat_search_new(preset, options);
    self->grid = iw_grid_new(preset, NULL);
    return self;
}

void iw_threat_builder_destroy(iw_threat_builder *self)
{
    if (self != NULL) {
        iw_threat_search_destroy(self->search);
        iw_grid_destroy(self->grid);
        free(self->rows);
        free(self->waiting);
        free(self->last_delays_m);
        free(self);
    }
}

static void search_first(iw_threat_builder *self)
{
    iw_threat_scene scene = {self->waiting[0].time, self->waiting[0].branch, iw_grid_mask(self->grid),
                             self->rows, self->row_count};
    if (self->search_count++ % self->builder_count == self->turn) {
        iw_threat_search_run(self->search, &scene, &self->tally);
    }
    memmove(self->waiting, self->waiting + 1, --self->waiting_count * sizeof *self->waiting);
    size_t spent = 0;
    while (spent < self->row_count &&
           (self->waiting_count == 0 || self->rows[spent].time < self->waiting[0].time)) {
        spent++;
    }
    self->row_count -= spent;
    memmove(self->rows, self->rows + spent, self->row_count * sizeof *self->rows);
}

static void keep_rows(iw_threat_builder *self, const iw_ipp_epoch *epoch, bool of_network)
{
    self->rows =
        iw_reserve(self->rows, &self->row_capacity, self->row_count + epoch->count + 1, sizeof *self->rows);
    for (size_t i = 0; i < epoch->count; i++) {
        const iw_ipp *ipp = &epoch->ipps[i];
        self->rows[self->row_count++] =
            (iw_timed_ipp){epoch->time,
                           iw_point_lat_deg(ipp->pierce),
                           iw_point_lon_deg(ipp->pierce),
                           *ipp,
                           .is_fitted = of_network && iw_preset_admits(&self->preset, ipp),
                           .is_user = iw_ipp_serves_as_truth(ipp, self->options.truth_sigma_max_m)};
    }
}

static void note_rates(iw_threat_builder *self, const iw_grid_update *update, double step_s)
{
    self->last_delays_m =
        iw_reserve(self->last_delays_m, &self->delay_capacity, update->count, sizeof(double));
    for (size_t i = 0; i < update->count; i++) {
        const iw_grid_point *point = &update->points[i];
        bool monitored = point->reason >= IW_GIVE_EXTREME_STORM;
        if (i < self->delay_count && monitored && step_s <= self->options.lifetime_s) {
            self->tally.rate_max_mm_s = fmax(self->tally.rate_max_mm_s,
                                             1000.0 * fabs(point->delay_m - self->last_delays_m[i]) / step_s);
        }
        self->last_delays_m[i] = point->reason == IW_GIVE_FITTED ? point->delay_m : NAN;
    }
    self->delay_count = update->count;
}

/* Live, a storm outlasts a gap. Here that would hide the next storm's onset from the model, so each stretch
 * of data starts calm. */
static void run_detectors(iw_threat_builder *self, const iw_ipp_epoch *epoch)
{
    iw_threat_tally *tally = &self->tally;
    double step_s = iw_time_to_seconds(epoch->time - tally->last_time);
    if (step_s > self->preset.step_max_s) {
        *iw_grid_memory_of(self->grid) = (iw_grid_memory){0};
        for (size_t i = 0; i < iw_grid_mask(self->grid)->count; i++) {
            *iw_grid_point_memory(self->grid, i) = (iw_point_memory){0};
        }
    }
    const iw_grid_update *update = iw_grid_process(self->grid, epoch);
    note_rates(self, update, step_s);
    tally->first_time = tally->updates++ == 0 ? epoch->time : tally->first_time;
    tally->last_time = epoch->time;
    if (iw_storm_is_tripped(update->esd)) {
        tally->extreme_updates++;
        return;
    }
    tally->stormy_updates += update->msd != IW_STORM_NOMINAL;
    tally->moderate_updates += iw_storm_is_tripped(update->msd);
    self->waiting =
        iw_reserve(self->waiting, &self->waiting_capacity, self->waiting_count + 1, sizeof *self->waiting);
    self->waiting[self->waiting_count++] = (waiting_update){
        epoch->time, iw_storm_is_tripped(update->msd) ? IW_BRANCH_DISTURBED : IW_BRANCH_QUIET};
}

void iw_threat_builder_add(iw_threat_builder *self, const iw_study_epoch *epoch, const iw_igps *mask)
{
    while (self->waiting_count > 0 &&
           iw_time_to_seconds(epoch->network.time - self->waiting[0].time) > self->options.lifetime_s) {
        search_first(self);
    }
    if (mask->count > iw_grid_mask(self->grid)->count) {
        iw_grid_extend(self->grid, mask);
    }
    if (epoch->is_update) {
        run_detectors(self, &epoch->network);
    }
    if (self->waiting_count > 0) {
        keep_rows(self, &epoch->network, true);
        keep_rows(self, &epoch->users, false);
    }
}

const iw_threat_tally *iw_threat_builder_finish(iw_threat_builder *self)
{
    while (self->waiting_count > 0) {
        search_first(self);
    }
    return &self->tally;
}

const iw_igps *iw_threat_builder_mask(const iw_threat_builder *self)
{
    return iw_grid_mask(self->grid);
}

void iw_threat_builder_hand_over(iw_threat_builder *self, iw_transfer *transfer)
{
    if (!transfer->loading) {
        IW_TRANSFER(transfer, self->tally);
        iw_threat_tally_forget_counts(&self->tally);
        return;
    }
    iw_threat_tally *other = iw_allocate(1, sizeof *other);
    IW_TRANSFER(transfer, *other);
    iw_threat_tally_merge(&self->tally, other);
    free(other);
}

void iw_threat_builder_transfer(iw_threat_builder *self, iw_transfer *transfer)
{
    iw_grid_transfer(self->grid, transfer);
    IW_TRANSFER(transfer, self->tally);
    IW_TRANSFER_ARRAY(transfer, self->rows, self->row_count, self->row_capacity);
    IW_TRANSFER_ARRAY(transfer, self->waiting, self->waiting_count, self->waiting_capacity);
    IW_TRANSFER_ARRAY(transfer, self->last_delays_m, self->delay_count, self->delay_capacity);
    if (transfer->loading && self->turn > 0) {
        iw_threat_tally_forget_counts(&self->tally);
    }
}
