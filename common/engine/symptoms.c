#include "engine/symptoms.h"

#include "base/memory.h"
#include "base/statistics.h"

enum {
    SATELLITES_MIN = 3, /* for a verdict on most of a station's satellites */
};

static const double POSITION_ERROR_MAX_M = 500.0;
static const double ELEVATION_MIN_DEG = -5.0;   /* the horizon dips by 2.3 degrees at 5 km */
static const double ORBIT_ERROR_MAX_M = 2000.0; /* half a second of a satellite's motion */
/* Three times the most that real stations show. About 1 km of position, or 1.5 s of time. */
static const double RANGE_MISFIT_MAX_M_S = 0.03;
/* On most satellites at once. Walls reach hundreds of mm/s, but make the rate jump only as they come and go.
 */
static const double RATE_WILD_MM_S = 1000.0, RATE_JUMP_WILD_MM_S = 100.0;
static const double PHASE_JUMP_WILD_MM = 500.0; /* scintillation stays under it, however short the interval */
static const double LEVEL_JUMP_WILD_M = 30.0;
static const double QUIETER_THAN_OTHERS = 0.02;

static bool is_most(size_t part, size_t whole)
{
    return part >= SATELLITES_MIN && 2 * part >= whole;
}

static iw_fault judge_values(iw_station_habits *habits, const iw_report *report)
{
    double jump_max_mm_s = fmax(RATE_JUMP_WILD_MM_S, PHASE_JUMP_WILD_MM / fmax(1.0, report->interval_s));
    size_t wild_rates = 0;
    size_t wild_levels = 0;
    for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
         sample++) {
        if (sample->flag != IW_RATE_OK) {
            habits->levels_m.latest[sample->sat] = 0.0;
            continue;
        }
        double jump_mm_s = sample->rate_mm_s - habits->rates_mm_s.latest[sample->sat];
        wild_rates += fabs(sample->rate_mm_s) > RATE_WILD_MM_S || fabs(jump_mm_s) > jump_max_mm_s;
        iw_stuck_values_add(&habits->rates_mm_s, sample->sat, sample->rate_mm_s);
        if (!isnan(sample->level_m)) {
            double last_m = habits->levels_m.latest[sample->sat];
            wild_levels += last_m != 0.0 && fabs(sample->level_m - last_m) > LEVEL_JUMP_WILD_M;
            iw_stuck_values_add(&habits->levels_m, sample->sat, sample->level_m);
        }
    }
    bool wild = is_most(wild_rates, habits->rates_mm_s.count) || is_most(wild_levels, habits->levels_m.count);
    bool rates_stuck = iw_stuck_values_judge(&habits->rates_mm_s);
    bool levels_stuck = iw_stuck_values_judge(&habits->levels_m);
    return rates_stuck || levels_stuck ? IW_FAULT_FROZEN : wild ? IW_FAULT_WILD : IW_FAULT_NONE;
}

static bool is_misplaced(iw_station_habits *habits, const iw_report *report)
{
    if (!habits->has_position) {
        habits->has_position = true;
        habits->position = report->position;
    }
    size_t underground = 0;
    for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
         sample++) {
        underground += sample->flag == IW_RATE_OK && sample->orbit == IW_ORBIT_OK &&
                       sample->sight.elevation_deg < ELEVATION_MIN_DEG;
    }
    iw_vector error_m =
        iw_difference(iw_ecef_from_geodetic(report->position), iw_ecef_from_geodetic(habits->position));
    return underground > 0 || iw_length(error_m) > POSITION_ERROR_MAX_M;
}

iw_fault iw_symptoms_of_report(iw_station_habits *habits, const iw_report *report)
{
    iw_fault fault = judge_values(habits, report);
    if (is_misplaced(habits, report)) {
        return IW_FAULT_POSITION;
    }
    return fault == IW_FAULT_NONE && report->range_misfit_m_s > RANGE_MISFIT_MAX_M_S ? IW_FAULT_RANGES
                                                                                     : fault;
}

typedef struct {
    iw_vector position_m;
    size_t lead, voters, supporters;
} ballot;

static bool agrees(const ballot *self, const iw_sample *sample)
{
    iw_vector error_m = iw_difference(sample->satellite_m, self->position_m);
    return iw_dot(error_m, error_m) <= ORBIT_ERROR_MAX_M * ORBIT_ERROR_MAX_M;
}

/* The first pass of Boyer and Moore's majority vote. */
static void nominate(ballot *self, const iw_sample *sample)
{
    if (self->lead == 0) {
        self->position_m = sample->satellite_m;
    }
    self->lead = agrees(self, sample) ? self->lead + 1 : self->lead - 1;
}

static void vote(ballot *self, const iw_sample *sample)
{
    self->voters++;
    self->supporters += agrees(self, sample);
}

static void poll_stations(const iw_aligned_epoch *epoch, const iw_fault *faults, ballot *ballots,
                          void (*ask)(ballot *, const iw_sample *))
{
    for (size_t i = 0; i < epoch->report_count; i++) {
        const iw_report *report = epoch->reports[i];
        for (size_t k = 0; faults[i] == IW_FAULT_NONE && k < report->sample_count; k++) {
            if (report->samples[k].orbit == IW_ORBIT_OK) {
                ask(&ballots[report->samples[k].sat], &report->samples[k]);
            }
        }
    }
}

/* A station that has every satellite elsewhere is at another time. */
static iw_fault judge_orbits(const ballot *ballots, const iw_report *report)
{
    size_t decided = 0;
    size_t outvoted = 0;
    for (const iw_sample *sample = report->samples; sample < report->samples + report->sample_count;
         sample++) {
        const ballot *result = &ballots[sample->sat];
        if (sample->orbit == IW_ORBIT_OK && 2 * result->supporters > result->voters) {
            decided++;
            outvoted += !agrees(result, sample);
        }
    }
    return outvoted == 0 ? IW_FAULT_NONE : is_most(outvoted, decided) ? IW_FAULT_CLOCK : IW_FAULT_ORBIT;
}

/* Of the sizes of a report's rates; NAN where there are too few to tell. */
typedef struct {
    double median_mm_s, mean_mm_s;
} liveliness;

static liveliness liveliness_of(const iw_report *report)
{
    double sizes[IW_SATS_IN_VIEW_MAX];
    iw_moments moments = {0};
    for (size_t i = 0; i < report->sample_count; i++) {
        if (report->samples[i].flag == IW_RATE_OK) {
            sizes[moments.count] = fabs(report->samples[i].rate_mm_s);
            iw_moments_add(&moments, sizes[moments.count]);
        }
    }
    iw_sort(sizes, moments.count);
    return moments.count > SATELLITES_MIN ? (liveliness){iw_quantile(sizes, moments.count, 0.5), moments.mean}
                                          : (liveliness){NAN, NAN};
}

/* Its mean, which a few rounded zeros do not sink, against the calmest median of the others, which a few
 * disturbed satellites do not lift. */
static void find_muffled(const iw_aligned_epoch *epoch, iw_fault *faults)
{
    liveliness *sizes = iw_allocate(epoch->report_count, sizeof *sizes);
    for (size_t i = 0; i < epoch->report_count; i++) {
        sizes[i] = faults[i] == IW_FAULT_NONE ? liveliness_of(epoch->reports[i]) : (liveliness){NAN, NAN};
    }
    for (size_t i = 0; i < epoch->report_count; i++) {
        size_t livelier = 0;
        bool has_like = isnan(sizes[i].mean_mm_s);
        for (size_t k = 0; !has_like && k < epoch->report_count; k++) {
            if (k != i && !isnan(sizes[k].median_mm_s) &&
                epoch->reports[k]->interval_s == epoch->reports[i]->interval_s) {
                livelier++;
                has_like = sizes[i].mean_mm_s >= QUIETER_THAN_OTHERS * sizes[k].median_mm_s;
            }
        }
        faults[i] = !has_like && livelier >= 2 ? IW_FAULT_FROZEN : faults[i];
    }
    free(sizes);
}

void iw_symptoms_of_epoch(const iw_aligned_epoch *epoch, iw_fault *faults)
{
    ballot ballots[IW_SAT_COUNT] = {0};
    poll_stations(epoch, faults, ballots, nominate);
    poll_stations(epoch, faults, ballots, vote);
    for (size_t i = 0; i < epoch->report_count; i++) {
        faults[i] = faults[i] != IW_FAULT_NONE ? faults[i] : judge_orbits(ballots, epoch->reports[i]);
    }
    find_muffled(epoch, faults);
}
