#include "sbas/assessor.h"

#include <string.h>

#include "base/jobs.h"
#include "base/memory.h"

enum {
    RANGES_MAX = 128
};

/* A grid, and what its users hold. The first is the whole network's. */
typedef struct {
    char left_out[IW_IPP_NAME_SIZE];
    iw_grid *grid;
    iw_user_grid *held; /* the latest update, then the one before */
    iw_ipp *ipps;
    size_t ipp_capacity;
    const iw_grid_update *update;
} provider;

struct iw_assessor {
    iw_assessment_options options;
    iw_assessment result;
    provider *providers;
    size_t provider_count, provider_capacity;
    iw_user_grid broadcast;
    iw_heard_masks heard;
};

static provider *provider_without(iw_assessor *self, const char station[IW_IPP_NAME_SIZE])
{
    for (size_t i = 0; i < self->provider_count; i++) {
        if (memcmp(self->providers[i].left_out, station, IW_IPP_NAME_SIZE) == 0) {
            return &self->providers[i];
        }
    }
    self->providers =
        iw_reserve(self->providers, &self->provider_capacity, self->provider_count + 1, sizeof(provider));
    provider *added = &self->providers[self->provider_count++];
    *added = (provider){.grid = iw_grid_new(self->options.preset, self->options.threat),
                        .held = iw_allocate(2, sizeof(iw_user_grid))};
    memcpy(added->left_out, station, IW_IPP_NAME_SIZE);
    /* Until a station first appears, the grid without it is the whole network's. */
    if (self->provider_count > 1) {
        iw_grid_copy_memory(added->grid, self->providers[0].grid);
        memcpy(added->held, self->providers[0].held, 2 * sizeof(iw_user_grid));
    }
    return added;
}

iw_assessor *iw_assessor_new(const iw_assessment_options *options)
{
    iw_assessor *self = iw_allocate(1, sizeof *self);
    self->options = *options;
    self->result.depletions.depth_min_m = options->depletion_depth_min_m;
    provider_without(self, (char[IW_IPP_NAME_SIZE]){0});
    return self;
}

void iw_assessor_destroy(iw_assessor *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t i = 0; i < self->provider_count; i++) {
        iw_grid_destroy(self->providers[i].grid);
        free(self->providers[i].held);
        free(self->providers[i].ipps);
    }
    iw_depletions_clear(&self->result.depletions);
    free(self->result.days);
    free(self->providers);
    free(self);
}

void iw_assessor_hear(iw_assessor *self, const iw_ems_record *record)
{
    iw_user_grid_hear(&self->broadcast, &self->heard, record);
}

static iw_scorecard *card_for(iw_assessment *result, iw_time time)
{
    iw_time day = time / IW_DAY * IW_DAY;
    if (result->day_count == 0 || result->days[result->day_count - 1].day != day) {
        result->days =
            iw_reserve(result->days, &result->day_capacity, result->day_count + 1, sizeof(iw_scorecard));
        iw_scorecard_empty(&result->days[result->day_count++], day);
    }
    return &result->days[result->day_count - 1];
}

typedef struct {
    provider *providers;
    const iw_ipp_epoch *network;
} update_work;

static void update_provider(void *context, uint64_t job, size_t thread)
{
    (void)thread;
    const update_work *work = context;
    const iw_ipp_epoch *network = work->network;
    provider *self = &work->providers[job];
    self->ipps = iw_reserve(self->ipps, &self->ipp_capacity, network->count + 1, sizeof(iw_ipp));
    iw_ipp_epoch rest = {network->time, self->ipps, 0};
    for (size_t i = 0; i < network->count; i++) {
        if (memcmp(network->ipps[i].station, self->left_out, IW_IPP_NAME_SIZE) != 0) {
            self->ipps[rest.count++] = network->ipps[i];
        }
    }
    self->update = iw_grid_process(self->grid, &rest);
    self->held[1] = self->held[0];
    iw_user_grid_set(&self->held[0], self->update);
}

static void count_gives(const iw_user_grid *grid, iw_scorecard *card)
{
    for (size_t row = 0; row < IW_LATTICE_ROWS; row++) {
        for (size_t column = 0; column < IW_LATTICE_COLUMNS; column++) {
            const iw_user_point *point = &grid->points[row][column];
            card->givei_counts[point->givei] += point->bands != 0 && point->sent != 0;
        }
    }
}

static void update_grids(iw_assessor *self, const iw_ipp_epoch *network, const iw_igps *mask,
                         iw_scorecard *card)
{
    for (size_t i = 0; i < self->provider_count; i++) {
        if (mask->count > iw_grid_mask(self->providers[i].grid)->count) {
            iw_grid_extend(self->providers[i].grid, mask);
        }
    }
    for (size_t i = 0; i < network->count && self->options.kind == IW_ASSESS_LEAVING_ONE_OUT; i++) {
        provider_without(self, network->ipps[i].station);
    }
    double idi_before_s = iw_grid_memory_of(self->providers[0].grid)->idi_s;
    iw_jobs_run(&(iw_jobs){self->provider_count, self->options.threads, update_provider,
                           .context = &(update_work){self->providers, network}});
    const iw_grid_update *whole = self->providers[0].update;
    if (!isnan(whole->ipm)) {
        card->idi_s = fmax(card->idi_s, 0.0) + whole->idi_s - idi_before_s;
    }
    count_gives(self->options.kind == IW_ASSESS_BROADCAST ? &self->broadcast : self->providers[0].held, card);
}

static iw_user_case case_of(iw_time time, const iw_ipp *ipp, iw_correction correction)
{
    iw_user_case found = {.time = time,
                          .lat_deg = iw_point_lat_deg(ipp->pierce),
                          .lon_deg = iw_point_lon_deg(ipp->pierce),
                          .elevation_deg = ipp->elevation_deg,
                          .error_m = ipp->vertical_delay_m - correction.delay_m,
                          .sigma_m = sqrt(correction.variance_m2)};
    found.sigmas = fabs(found.error_m) / found.sigma_m;
    memcpy(found.station, ipp->station, sizeof found.station);
    memcpy(found.sat, ipp->sat, sizeof found.sat);
    return found;
}

static iw_sbas_range range_of(const iw_assessor *self, const iw_ipp *ipp, const iw_user_case *found)
{
    iw_axes axes = iw_axes_at(ipp->origin);
    iw_vector ray = iw_ipp_ray(ipp);
    return (iw_sbas_range){{iw_dot(ray, axes.east), iw_dot(ray, axes.north), iw_dot(ray, axes.up)},
                           iw_sbas_range_variance_m2(ipp->elevation_deg,
                                                     self->options.udre_m / IW_GIVE_PER_SIGMA,
                                                     found->sigma_m * found->sigma_m, IW_SBAS_AIR_NOISE_M),
                           iw_obliquity(ipp->elevation_deg) * found->error_m};
}

static const iw_user_grid *grid_held_by(iw_assessor *self, const iw_ipp *ipp)
{
    if (self->options.kind == IW_ASSESS_BROADCAST) {
        return &self->broadcast;
    }
    const provider *own =
        self->options.kind == IW_ASSESS_USERS ? self->providers : provider_without(self, ipp->station);
    return &own->held[self->options.misses_update];
}

static void assess_station(iw_assessor *self, iw_ipp_epoch delays, iw_scorecard *card)
{
    const iw_user_grid *grid = grid_held_by(self, delays.ipps);
    iw_sbas_range ranges[RANGES_MAX];
    size_t range_count = 0;
    bool placed = false;
    for (const iw_ipp *ipp = delays.ipps; ipp < delays.ipps + delays.count; ipp++) {
        iw_correction correction;
        bool is_truth = iw_ipp_serves_as_truth(ipp, self->options.truth_sigma_max_m);
        bool corrected = is_truth && iw_user_grid_correct(grid, delays.time, ipp->pierce, &correction);
        iw_user_case found =
            corrected ? case_of(delays.time, ipp, correction) : (iw_user_case){.sigmas = NAN};
        iw_depletions_add(&self->result.depletions, delays.time, ipp, found.sigmas);
        self->result.doubtful_delays += !is_truth;
        if (is_truth) {
            iw_scorecard_add_delay(card, corrected ? &found : NULL);
            placed |= iw_ipp_has_origin(ipp);
        }
        if (corrected && iw_ipp_has_origin(ipp) && range_count < RANGES_MAX) {
            ranges[range_count++] = range_of(self, ipp, &found);
        }
    }
    iw_sbas_fix fix;
    if (placed) {
        iw_scorecard_add_position(card, iw_sbas_protect(ranges, range_count, &fix) ? &fix : NULL,
                                  &self->options.operation);
    }
}

static void assess_stations(iw_assessor *self, const iw_ipp_epoch *epoch, iw_scorecard *card)
{
    for (size_t first = 0, count = 0; first < epoch->count; first += count) {
        count = iw_ipps_of_first_station(epoch->ipps + first, epoch->count - first);
        assess_station(self, (iw_ipp_epoch){epoch->time, epoch->ipps + first, count}, card);
    }
}

void iw_assessor_add(iw_assessor *self, const iw_study_epoch *epoch, const iw_igps *mask,
                     double aatr_tecu_min, double roti_tecu_min)
{
    iw_scorecard *card = card_for(&self->result, epoch->network.time);
    card->aatr_max_tecu_min = fmax(card->aatr_max_tecu_min, aatr_tecu_min);
    card->roti_max_tecu_min = fmax(card->roti_max_tecu_min, roti_tecu_min);
    if (epoch->is_update) {
        update_grids(self, &epoch->network, mask, card);
    }
    if (self->options.kind != IW_ASSESS_USERS) {
        assess_stations(self, &epoch->network, card);
    }
    assess_stations(self, &epoch->users, card);
}

const iw_assessment *iw_assessor_finish(iw_assessor *self)
{
    iw_depletions_finish(&self->result.depletions);
    return &self->result;
}

void iw_assessor_transfer(iw_assessor *self, iw_transfer *transfer)
{
    size_t count = self->provider_count;
    IW_TRANSFER(transfer, count);
    for (size_t i = 0; i < count && !transfer->ran_out; i++) {
        char name[IW_IPP_NAME_SIZE] = "";
        if (!transfer->loading) {
            memcpy(name, self->providers[i].left_out, sizeof name);
        }
        IW_TRANSFER(transfer, name);
        provider *own = provider_without(self, name);
        iw_grid_transfer(own->grid, transfer);
        iw_transfer_bytes(transfer, own->held, 2 * sizeof(iw_user_grid));
    }
    IW_TRANSFER_ARRAY(transfer, self->result.days, self->result.day_count, self->result.day_capacity);
    IW_TRANSFER(transfer, self->result.doubtful_delays);
    iw_depletions_transfer(&self->result.depletions, transfer);
}
