#include "sbas/deprivation.h"

#include <string.h>

#include "base/memory.h"

enum {
    ANNULI = 11,
    CUTOFFS_EACH_WAY = 5,
    MALICIOUS_REMOVALS = 2,
};

static const double ANNULUS_KM = 200.0, CUTOFF_STEP_KM = 100.0;

typedef struct {
    const iw_ipp *ipp;
    double distance_km, east_km, north_km;
    bool withheld;
} neighbour;

struct iw_depriver {
    iw_fit_settings settings;
    unsigned schemes;
    iw_fitter *fitter;

    iw_vector centre;
    iw_fit_visitor visit;
    void *context;
    neighbour *neighbours; /* nearest first */
    size_t count, capacity;
    size_t reach; /* the neighbours that the latest selection looked at */
    const iw_ipp **chosen;
    iw_ipp *copies;
    uint64_t *tried; /* a hash of each selection */
    size_t chosen_capacity, copy_capacity, tried_count, tried_capacity;
};

const char *iw_scheme_name(iw_scheme scheme)
{
    static const char *const NAMES[] = {"none",      "annular", "three-quadrant",
                                        "malicious", "station", "satellite"};
    return NAMES[scheme];
}

iw_depriver *iw_depriver_new(const iw_fit_settings *settings, unsigned schemes)
{
    iw_depriver *self = iw_allocate(1, sizeof *self);
    self->settings = *settings;
    self->schemes = schemes;
    self->fitter = iw_fitter_new(settings);
    return self;
}

void iw_depriver_destroy(iw_depriver *self)
{
    if (self != NULL) {
        iw_fitter_destroy(self->fitter);
        free(self->neighbours);
        free(self->chosen);
        free(self->copies);
        free(self->tried);
        free(self);
    }
}

static int compare_distances(const void *left, const void *right)
{
    const neighbour *a = left;
    const neighbour *b = right;
    return a->distance_km != b->distance_km ? (a->distance_km > b->distance_km ? 1 : -1)
                                            : (a->ipp > b->ipp) - (a->ipp < b->ipp);
}

static void find_neighbours(iw_depriver *self, const iw_ipp_epoch *epoch)
{
    iw_axes axes = iw_axes_at(self->centre);
    self->neighbours = iw_reserve(self->neighbours, &self->capacity, epoch->count + 1, sizeof(neighbour));
    self->chosen = iw_reserve(self->chosen, &self->chosen_capacity, epoch->count + 1, sizeof(const iw_ipp *));
    self->copies = iw_reserve(self->copies, &self->copy_capacity, epoch->count + 1, sizeof(iw_ipp));
    self->count = 0;
    for (const iw_ipp *ipp = epoch->ipps; ipp < epoch->ipps + epoch->count; ipp++) {
        iw_vector offset_km = iw_scaled(iw_difference(ipp->pierce, self->centre), IW_SHELL_RADIUS_KM);
        if (iw_length(offset_km) <= self->settings.radius_max_km) {
            self->neighbours[self->count++] =
                (neighbour){ipp, iw_length(offset_km), iw_dot(offset_km, axes.east),
                            iw_dot(offset_km, axes.north), false};
        }
    }
    qsort(self->neighbours, self->count, sizeof(neighbour), compare_distances);
}

static bool is_new(iw_depriver *self, uint64_t hash)
{
    for (size_t i = 0; i < self->tried_count; i++) {
        if (self->tried[i] == hash) {
            return false;
        }
    }
    self->tried = iw_reserve(self->tried, &self->tried_capacity, self->tried_count + 1, sizeof hash);
    self->tried[self->tried_count++] = hash;
    return true;
}

/* Gathers only what the fitter would choose anyway, in the order that the live grid has it. */
static size_t choose(iw_depriver *self, uint64_t *hash)
{
    size_t count = 0;
    double radius_km = self->settings.radius_min_km;
    *hash = UINT64_C(0xCBF29CE484222325);
    for (self->reach = 0; self->reach < self->count; self->reach++) {
        const neighbour *next = &self->neighbours[self->reach];
        if (count >= (size_t)self->settings.points_target && next->distance_km > radius_km) {
            break;
        }
        if (!next->withheld) {
            size_t place = count++;
            for (; place > 0 && self->chosen[place - 1] > next->ipp; place--) {
                self->chosen[place] = self->chosen[place - 1];
            }
            self->chosen[place] = next->ipp;
            radius_km = next->distance_km > radius_km ? next->distance_km : radius_km;
            *hash = (*hash ^ (self->reach + 1)) * UINT64_C(0x100000001B3);
        }
    }
    return count;
}

/* False where there is no fit. One that was tried before is skipped unless `needed`, and never shown twice.
 */
static bool fit_the_rest(iw_depriver *self, iw_scheme scheme, bool needed)
{
    uint64_t hash = 0;
    size_t count = choose(self, &hash);
    bool fresh = count >= (size_t)self->settings.points_min && is_new(self, hash);
    if (!fresh && !needed) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        self->copies[i] = *self->chosen[i];
    }
    iw_fit fit = iw_fitter_fit(self->fitter, self->centre, self->copies, count);
    if (fresh && fit.status == IW_FIT_OK) {
        self->visit(self->context, self->fitter, &fit, scheme);
    }
    return fit.status == IW_FIT_OK;
}

/* The guidance removes a delay only while the detector trips. This also does so where it does not, since the
 * delay may be all that inflates the variance. */
static void withhold_the_worst(iw_depriver *self)
{
    bool fitted = true;
    for (size_t removal = 0; fitted && removal < MALICIOUS_REMOVALS; removal++) {
        neighbour *worst = self->neighbours;
        double worst_m = -1.0;
        for (neighbour *one = self->neighbours; one < self->neighbours + self->reach; one++) {
            double residual_m =
                fabs(one->ipp->vertical_delay_m - iw_fitter_delay_m(self->fitter, one->ipp->pierce));
            if (!one->withheld && residual_m > worst_m) {
                worst = one;
                worst_m = residual_m;
            }
        }
        worst->withheld = true;
        fitted = fit_the_rest(self, IW_SCHEME_MALICIOUS, true);
    }
}

static void withhold_annuli(iw_depriver *self)
{
    for (int annulus = 0; annulus < ANNULI; annulus++) {
        for (neighbour *one = self->neighbours; one < self->neighbours + self->count; one++) {
            one->withheld = (int)(one->distance_km / ANNULUS_KM) == annulus;
        }
        fit_the_rest(self, IW_SCHEME_ANNULAR, false);
    }
}

static void withhold_quadrants(iw_depriver *self)
{
    for (int quadrant = 0; quadrant < 4; quadrant++) {
        double east = quadrant % 2 == 0 ? 1.0 : -1.0;
        double north = quadrant < 2 ? 1.0 : -1.0;
        for (int step = -CUTOFFS_EACH_WAY; step <= CUTOFFS_EACH_WAY; step++) {
            double cutoff_km = step * CUTOFF_STEP_KM;
            for (neighbour *one = self->neighbours; one < self->neighbours + self->count; one++) {
                one->withheld = east * one->east_km < cutoff_km || north * one->north_km < cutoff_km;
            }
            fit_the_rest(self, IW_SCHEME_THREE_QUADRANT, false);
        }
    }
}

static void withhold_sources(iw_depriver *self, iw_scheme scheme, size_t undeprived_reach)
{
    for (size_t i = 0; i < undeprived_reach; i++) {
        const iw_ipp *lost = self->neighbours[i].ipp;
        for (neighbour *one = self->neighbours; one < self->neighbours + self->count; one++) {
            one->withheld = scheme == IW_SCHEME_STATION
                                ? memcmp(one->ipp->station, lost->station, sizeof lost->station) == 0
                                : memcmp(one->ipp->sat, lost->sat, sizeof lost->sat) == 0;
        }
        fit_the_rest(self, scheme, false);
    }
}

static bool wants(const iw_depriver *self, iw_scheme scheme)
{
    return (self->schemes >> scheme & 1U) != 0;
}

void iw_depriver_run(iw_depriver *self, iw_vector centre, const iw_ipp_epoch *epoch, iw_fit_visitor visit,
                     void *context)
{
    self->centre = centre;
    self->visit = visit;
    self->context = context;
    self->tried_count = 0;
    find_neighbours(self, epoch);
    bool fitted = fit_the_rest(self, IW_SCHEME_NONE, false);
    size_t undeprived_reach = self->reach;
    if (fitted && wants(self, IW_SCHEME_MALICIOUS)) {
        withhold_the_worst(self);
    }
    for (iw_scheme scheme = IW_SCHEME_STATION; scheme <= IW_SCHEME_SATELLITE; scheme++) {
        if (wants(self, scheme)) {
            withhold_sources(self, scheme, undeprived_reach);
        }
    }
    if (wants(self, IW_SCHEME_ANNULAR)) {
        withhold_annuli(self);
    }
    if (wants(self, IW_SCHEME_THREE_QUADRANT)) {
        withhold_quadrants(self);
    }
}
