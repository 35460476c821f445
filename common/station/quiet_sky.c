#include "station/quiet_sky.h"

#include <string.h>

#include "base/memory.h"
#include "base/statistics.h"

static const iw_time STEP_FIRST = 10 * IW_MINUTE;
static const double MASK_DEG = 10.0;
/* A shorter baseline shows only the levelling's errors. */
static const double BASELINE_MIN_KM = 40.0, BASELINE_MAX_KM = 300.0;
/* Of the default sky. A few quiet days are no reason to go below the first. */
static const double SCALE_MIN = 0.15, SCALE_MAX = 15.0, SCALE_STEP = 1.1;
/* The shares of differences beyond which the Gaussian must be the heavier. The monitor rejects a satellite
 * whose levels disagree, so the rarest, which are the levelling's faults, do not count. */
static const double TAIL_SHARES[] = {0.1, 0.01, 0.003};

enum {
    LEVELS_MAX = 8192, /* of one station; its step doubles when they are reached */
    PARTNERS_MAX = 3,
    SAMPLES_MIN = 1000,
};

typedef struct {
    iw_time time;
    iw_sat sat;
    iw_trusted_level level;
} entry;

typedef struct {
    char name[IW_STATION_NAME_SIZE];
    iw_vector point;
    iw_time step;
    iw_time arc_starts[IW_SAT_COUNT];
    entry *entries; /* by time, then satellite */
    size_t count, capacity;
} station;

struct iw_level_survey {
    station *stations;
    size_t count, capacity;
};

typedef struct {
    uint64_t count;
    uint64_t beyond[IW_COUNT(TAIL_SHARES)];
    double limits[IW_COUNT(TAIL_SHARES)];
} tails;

iw_level_survey *iw_level_survey_new(void)
{
    return iw_allocate(1, sizeof(iw_level_survey));
}

void iw_level_survey_destroy(iw_level_survey *self)
{
    if (self != NULL) {
        for (size_t i = 0; i < self->count; i++) {
            free(self->stations[i].entries);
        }
        free(self->stations);
        free(self);
    }
}

static station *find(const iw_level_survey *self, const char *name)
{
    for (size_t i = self->count; i-- > 0;) {
        if (strcmp(self->stations[i].name, name) == 0) {
            return &self->stations[i];
        }
    }
    return NULL;
}

static station *append(iw_level_survey *self)
{
    self->stations = iw_reserve(self->stations, &self->capacity, self->count + 1, sizeof *self->stations);
    return &self->stations[self->count++];
}

static void thin(station *self)
{
    self->step *= 2;
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++) {
        if (self->entries[i].time % self->step == 0) {
            self->entries[kept++] = self->entries[i];
        }
    }
    self->count = kept;
}

void iw_level_survey_add(iw_level_survey *self, const iw_report *report)
{
    station *known = report->has_position ? find(self, report->station) : NULL;
    if (known == NULL && report->has_position) {
        known = append(self);
        memcpy(known->name, report->station, sizeof known->name);
        known->point = iw_point_at(report->position.lat_deg, report->position.lon_deg);
        known->step = STEP_FIRST;
    }
    for (size_t i = 0; known != NULL && i < report->sample_count; i++) {
        const iw_sample *sample = &report->samples[i];
        iw_time *arc_start = &known->arc_starts[sample->sat];
        *arc_start = sample->flag == IW_RATE_OK && *arc_start != 0 ? *arc_start : report->time;
        entry found = {.time = report->time, .sat = sample->sat};
        if (report->time % known->step == 0 && sample->flag == IW_RATE_OK && sample->orbit == IW_ORBIT_OK &&
            sample->sight.elevation_deg >= MASK_DEG && iw_sat_system(sample->sat) != IW_GLONASS &&
            iw_trusted_level_of(sample, report->time - *arc_start, &found.level)) {
            known->entries = iw_reserve(known->entries, &known->capacity, known->count + 1, sizeof found);
            known->entries[known->count++] = found;
        }
    }
    if (known != NULL && known->count >= LEVELS_MAX) {
        thin(known);
    }
}

void iw_level_survey_drop_since(iw_level_survey *self, const char *name, iw_time time)
{
    station *known = find(self, name);
    while (known != NULL && known->count > 0 && known->entries[known->count - 1].time >= time) {
        known->count--;
    }
}

void iw_level_survey_join(iw_level_survey *self, iw_level_survey *other)
{
    for (size_t i = 0; i < other->count; i++) {
        *append(self) = other->stations[i];
    }
    other->count = 0;
    iw_level_survey_destroy(other);
}

static void count_tails(tails *self, iw_level_pair *pairs, size_t count, double baseline_km, iw_quiet_sky sky)
{
    iw_level_pairs_solve(pairs, count, baseline_km, sky);
    for (const iw_level_pair *pair = pairs; pair < pairs + count; pair++) {
        self->count += isfinite(pair->sigma_m) != 0;
        for (size_t i = 0; i < IW_COUNT(TAIL_SHARES); i++) {
            self->beyond[i] += fabs(pair->difference_m) > self->limits[i] * pair->sigma_m;
        }
    }
}

/* Each epoch and system that the two have in common. */
static void compare(tails *self, const station *first, const station *second, iw_quiet_sky sky)
{
    double baseline_km = iw_ground_distance_km(first->point, second->point);
    iw_level_pair pairs[IW_SAT_NUMBER_MAX];
    size_t count = 0;
    const entry *last = NULL;
    for (size_t i = 0, j = 0; i < first->count && j < second->count;) {
        const entry *a = &first->entries[i];
        const entry *b = &second->entries[j];
        int64_t order = a->time != b->time ? a->time - b->time : (int)a->sat - (int)b->sat;
        i += order <= 0;
        j += order >= 0;
        if (order != 0) {
            continue;
        }
        if (last != NULL && (last->time != a->time || iw_sat_system(last->sat) != iw_sat_system(a->sat))) {
            count_tails(self, pairs, count, baseline_km, sky);
            count = 0;
        }
        pairs[count++] = (iw_level_pair){.first = a->level, .second = b->level};
        last = a;
    }
    count_tails(self, pairs, count, baseline_km, sky);
}

/* The station that is next further from `own` than `beyond_km`; NULL where none is near enough. */
static const station *next_nearest(const iw_level_survey *self, const station *own, double *beyond_km)
{
    const station *nearest = NULL;
    double nearest_km = BASELINE_MAX_KM;
    for (const station *other = self->stations; other < self->stations + self->count; other++) {
        double distance_km = iw_ground_distance_km(own->point, other->point);
        if (distance_km > *beyond_km && distance_km <= nearest_km) {
            nearest = other;
            nearest_km = distance_km;
        }
    }
    *beyond_km = nearest_km;
    return nearest;
}

static iw_quiet_sky scaled_sky(double scale)
{
    return (iw_quiet_sky){scale * IW_QUIET_SKY_DEFAULT.gradient_mm_km,
                          scale * IW_QUIET_SKY_DEFAULT.roughness_m};
}

static bool overbounds(const iw_level_survey *self, double scale, uint64_t *sample_count)
{
    tails found = {0};
    for (size_t i = 0; i < IW_COUNT(TAIL_SHARES); i++) {
        found.limits[i] = iw_normal_tail_quantile(0.5 * TAIL_SHARES[i]);
    }
    for (size_t i = 0; i < self->count; i++) {
        double beyond_km = BASELINE_MIN_KM;
        const station *partner = NULL;
        for (int taken = 0;
             taken < PARTNERS_MAX && (partner = next_nearest(self, &self->stations[i], &beyond_km));
             taken++) {
            compare(&found, &self->stations[i], partner, scaled_sky(scale));
        }
    }
    bool holds = true;
    for (size_t i = 0; i < IW_COUNT(TAIL_SHARES); i++) {
        holds &= (double)found.beyond[i] <= TAIL_SHARES[i] * (double)found.count;
    }
    *sample_count = found.count;
    return holds;
}

iw_quiet_sky iw_level_survey_fit(const iw_level_survey *self, uint64_t *sample_count)
{
    double low = SCALE_MIN / SCALE_STEP;
    double high = SCALE_MAX;
    while (high > SCALE_STEP * low) {
        double scale = sqrt(low * high);
        *(overbounds(self, scale, sample_count) ? &high : &low) = scale;
    }
    return scaled_sky(*sample_count >= SAMPLES_MIN ? fmax(high, SCALE_MIN) : 0.0);
}
