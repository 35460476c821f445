#include "station/track.h"

#include <string.h>

/* A longer absence ends the pass. */
#define PASS_BREAK (30 * IW_MINUTE)

/* A change of pair costs a rate and the level, so a better pair must first show that it stays. */
#define BETTER_PAIR_WAIT (5 * IW_MINUTE)

#define ORBIT_JUMP_MIN_M 0.02

static bool same_name(const char *a, const char *b)
{
    return memcmp(a, b, IW_SIGNAL_NAME_SIZE - 1) == 0;
}

static void join_names(char joined[IW_PAIR_NAME_SIZE], const char *high, const char *low)
{
    char *end = mempcpy(joined, high, strnlen(high, IW_SIGNAL_NAME_SIZE - 1));
    *end++ = '/';
    end = mempcpy(end, low, strnlen(low, IW_SIGNAL_NAME_SIZE - 1));
    *end = '\0';
}

static bool is_current(const iw_track *self, iw_pair pair)
{
    return same_name(pair.high->name, self->high) && same_name(pair.low->name, self->low) &&
           pair.high->frequency_hz == self->slips.high_hz && pair.low->frequency_hz == self->slips.low_hz;
}

/* The pair of the running arc, for as long as it lasts and no better one has proved itself. */
static iw_pair steady_pair(iw_track *self, const iw_observation *observation, iw_pair best, iw_time time)
{
    if (is_current(self, best)) {
        self->outranked_since = 0;
        return best;
    }
    iw_pair current = {iw_signal_find(observation, self->high), iw_signal_find(observation, self->low)};
    if (self->outranked_since == 0) {
        self->outranked_since = time;
    }
    bool lasts = current.high != NULL && current.low != NULL;
    return lasts && time - self->outranked_since < BETTER_PAIR_WAIT ? current : best;
}

static void start_arc(iw_track *self, iw_pair pair)
{
    memcpy(self->high, pair.high->name, IW_SIGNAL_NAME_SIZE);
    memcpy(self->low, pair.low->name, IW_SIGNAL_NAME_SIZE);
    join_names(self->signals, self->high, self->low);
    self->delay_factor = iw_pair_delay_factor(pair.high->frequency_hz, pair.low->frequency_hz);
    self->outranked_since = 0;
    iw_slip_start(&self->slips, pair, &self->input);
}

/* Another code has another bias: it is ignored while the arc has a level from the first. */
static void follow_codes(iw_track *self, iw_pair pair, bool arc_goes_on)
{
    iw_combinations *measured = &self->input.measured;
    if (isnan(measured->code_delay_m) || (same_name(pair.high->code_name, self->high_code) &&
                                          same_name(pair.low->code_name, self->low_code))) {
        return;
    }
    if (arc_goes_on && self->has_had_code) {
        measured->code_delay_m = measured->wide_lane_m = NAN;
        return;
    }
    memcpy(self->high_code, pair.high->code_name, IW_SIGNAL_NAME_SIZE);
    memcpy(self->low_code, pair.low->code_name, IW_SIGNAL_NAME_SIZE);
    join_names(self->codes, self->high_code, self->low_code);
}

static double third_step_m(iw_track *self, const iw_observation *observation, iw_pair pair)
{
    const iw_signal *third = iw_pair_third(observation, pair);
    if (third == NULL) {
        self->third[0] = '\0';
        return NAN;
    }
    double apart_m = iw_pair_combine((iw_pair){pair.high, third}).delay_m - self->input.measured.delay_m;
    double step_m =
        same_name(third->name, self->third) && !third->lost_lock ? apart_m - self->third_apart_m : NAN;
    memcpy(self->third, third->name, IW_SIGNAL_NAME_SIZE);
    self->third_apart_m = apart_m;
    return step_m;
}

/* A new ephemeris moves the satellite by about as much as a slip moves the range, so its jump is taken off.
 */
static double smooth_distance_m(iw_track *self, double distance_m, bool goes_on)
{
    static const double CUBIC[IW_STEPS] = {4.0, -6.0, 4.0, -1.0};
    double step_m = distance_m - self->distance_m;
    double jump_m = step_m - iw_steps_extrapolate(&self->distance_steps, CUBIC);
    bool jumped = goes_on && fabs(jump_m) > ORBIT_JUMP_MIN_M;
    iw_steps_add(&self->distance_steps, step_m);
    self->distance_steps.count = goes_on && !jumped ? self->distance_steps.count : 0;
    self->orbit_jumps_m += jumped ? jump_m : 0.0;
    self->distance_m = distance_m;
    return distance_m - self->orbit_jumps_m;
}

iw_rate_flag iw_track_measure(iw_track *self, const iw_observation *observation, const iw_cadence *cadence,
                              double distance_m)
{
    iw_pair pair;
    if (!iw_pair_choose(observation, &pair)) {
        return IW_RATE_UNTRACKED;
    }
    bool in_pass = self->last_epoch > 0 && cadence->time - self->last_time <= PASS_BREAK;
    bool unbroken = in_pass && self->last_epoch + 1 == cadence->epoch_count && !cadence->after_gap;
    if (unbroken) {
        pair = steady_pair(self, observation, pair, cadence->time);
    }
    iw_rate_flag flag = !in_pass || !is_current(self, pair) ? IW_RATE_START
                        : unbroken                          ? IW_RATE_OK
                                                            : IW_RATE_GAP;
    self->input = (iw_slip_input){
        .measured = iw_pair_combine(pair),
        .range_is_reduced = !isnan(distance_m),
        .interval_s = cadence->interval_s,
        .same_interval = fabs(cadence->interval_s - self->input.interval_s) < 1e-3,
        .lost_lock = pair.high->lost_lock || pair.low->lost_lock,
    };
    distance_m = smooth_distance_m(self, distance_m, unbroken && self->input.same_interval);
    self->input.measured.range_m -= self->input.range_is_reduced ? distance_m : 0.0;
    self->input.third_step_m = third_step_m(self, observation, pair);
    follow_codes(self, pair, flag == IW_RATE_OK);
    if (flag != IW_RATE_OK) {
        start_arc(self, pair);
    }
    self->last_epoch = cadence->epoch_count;
    self->last_time = cadence->time;
    return flag;
}

static void level_sample(iw_track *self, iw_code_noise *noise, double sin_elevation, double doubt_m2,
                         iw_sample *sample)
{
    const iw_combinations *measured = &self->input.measured;
    double per_delay = 1.0 / self->delay_factor;
    iw_level_input input = {
        .offset_m = (measured->code_delay_m - measured->delay_m) * per_delay,
        .sin_elevation = sin_elevation,
        .interval_s =
            self->input.interval_s > 0.0 ? iw_lesser(self->input.interval_s, IW_INTERVAL_MAX_S) : 1.0,
        .doubt_m2 = doubt_m2 * per_delay * per_delay,
    };
    double sigma_m = iw_level_add(&self->level, noise, &input);
    if (!isnan(sigma_m)) {
        memcpy(sample->codes, self->codes, IW_PAIR_NAME_SIZE);
        sample->level_m = measured->delay_m + self->level.mean.offset_m * self->delay_factor;
        sample->level_sigma_m = sigma_m * self->delay_factor;
        sample->level_per_code_m = self->delay_factor;
    }
}

void iw_track_conclude(iw_track *self, iw_clock_step clock, iw_code_noise *noise, double sin_elevation,
                       iw_sample *sample)
{
    iw_slip_verdict verdict = {0};
    if (sample->flag == IW_RATE_OK) {
        verdict = iw_slip_judge(&self->slips, &self->input, clock);
        sample->flag = verdict.slipped ? IW_RATE_SLIP : IW_RATE_OK;
    }
    if (sample->flag == IW_RATE_OK) {
        sample->rate_mm_s = 1000.0 * verdict.step_m / self->input.interval_s; /* eq. 2 */
    } else {
        self->level = (iw_level){0};
        self->has_had_code = false;
    }
    self->has_had_code |= !isnan(self->input.measured.code_delay_m);
    memcpy(sample->signals, self->signals, IW_PAIR_NAME_SIZE);
    if (noise != NULL) {
        level_sample(self, noise, sin_elevation, verdict.doubt_m2, sample);
    }
}
