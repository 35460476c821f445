#include "station/slip.h"

#include <math.h>

#include "gnss/signal.h"

/* Over twice what the steepest and fastest front of any threat model gives. */
#define RATE_MAX_M_S 2.0

#define NOISE_MEMORY 30.0
#define DELAY_FLOOR_M 0.004
#define RANGE_FLOOR_M 0.012
#define WIDE_LANE_FLOOR_M 0.06
#define THIRD_FLOOR_M 0.01
#define WIDE_LANE_MEMORY 8.0

/* Squares of standard deviations. */
#define DELAY_STEPPED 16.0
#define WITNESSED 14.0
#define DENIED 9.0
#define WITNESSED_ALONE 36.0
#define OUTLIER 25.0

enum {
    CLOCK_SATS_MIN = 4,
    RANGE_NOISE_SAMPLES_MIN = 4,
};

/* A measurement less its prediction. Where there is none it is zero, with an infinite variance. */
typedef struct {
    double m, variance;
} surprise;

typedef struct {
    surprise delay, range, wide_lane, third;
} surprises;

static double score(surprise seen, double expected_m)
{
    return iw_square(seen.m - expected_m) / seen.variance;
}

/* A variance from few samples is widened, as in Student's t. */
static surprise surprise_of(double value_m, const iw_scatter *noise, double floor_m)
{
    if (isnan(value_m) || noise->count == 0.0) {
        return (surprise){0.0, INFINITY};
    }
    return (surprise){value_m, noise->variance * (1.0 + 8.0 / noise->count) + iw_square(floor_m)};
}

void iw_slip_start(iw_slip_detector *self, iw_pair pair, const iw_slip_input *input)
{
    *self = (iw_slip_detector){
        .high_hz = pair.high->frequency_hz,
        .low_hz = pair.low->frequency_hz,
        .delay_m = input->measured.delay_m,
        .wide_lane_m = input->measured.wide_lane_m,
        .wide_lane_count = 1.0,
        .range_m = input->measured.range_m,
        .range_is_reduced = input->range_is_reduced,
        .delay_noise = {iw_square(0.02), 1.0},
        .third_noise = {iw_square(0.02), 1.0},
        .wide_lane_noise = {iw_square(0.5), 1.0},
    };
}

static bool range_continues(const iw_slip_detector *self, const iw_slip_input *input)
{
    return input->same_interval && input->range_is_reduced == self->range_is_reduced;
}

double iw_slip_range_surprise_m(const iw_slip_detector *self, const iw_slip_input *input)
{
    /* A whole range needs the parabola through three steps. A reduced one follows the least-squares line
     * through four, which has a third of the noise. */
    static const double WEIGHTS[2][IW_STEPS] = {{3.0, -3.0, 1.0, 0.0}, {1.0, 0.5, 0.0, -0.5}};
    double expected_m = iw_steps_extrapolate(&self->range_steps, WEIGHTS[self->range_is_reduced]);
    return range_continues(self, input) ? input->measured.range_m - self->range_m - expected_m : NAN;
}

double iw_slip_reduced_range_rate_m_s(const iw_slip_detector *self, const iw_slip_input *input)
{
    return input->range_is_reduced && self->range_is_reduced
               ? (input->measured.range_m - self->range_m) / input->interval_s
               : NAN;
}

/* By insertion, which is the fastest way for a dozen values. */
static double median(double *values, size_t count)
{
    for (size_t i = 1; i < count; i++) {
        double value = values[i];
        size_t place = i;
        for (; place > 0 && values[place - 1] > value; place--) {
            values[place] = values[place - 1];
        }
        values[place] = value;
    }
    return (values[(count - 1) / 2] + values[count / 2]) / 2.0;
}

iw_clock_step iw_clock_step_from(double *surprises_m, size_t count)
{
    if (count < CLOCK_SATS_MIN) {
        return (iw_clock_step){NAN, 0.0};
    }
    double offset_m = median(surprises_m, count);
    double below_m = offset_m - surprises_m[(count + 1) / 4];
    double above_m = surprises_m[count - 1 - (count + 1) / 4] - offset_m;
    return (iw_clock_step){offset_m, (below_m + above_m) / 2.0};
}

/* A slip moves the wide lane by its step in the range plus this many times its step in the delay. */
static double wide_lane_per_delay(const iw_slip_detector *self)
{
    return IW_L1_HZ * IW_L1_HZ / (self->high_hz * self->low_hz);
}

static bool shows_slip(const iw_slip_detector *self, const surprises *seen)
{
    double range = score(seen->range, 0.0);
    double wide_lane = score(seen->wide_lane, 0.0);
    if (range > WITNESSED_ALONE && wide_lane > DELAY_STEPPED) {
        return true;
    }
    if (score(seen->delay, 0.0) < DELAY_STEPPED) {
        return false;
    }
    /* Scintillation also parts the bands, but by far less than the wall that brings it moves the delay. */
    if (score(seen->third, 0.0) > WITNESSED_ALONE && fabs(seen->third.m) > fabs(seen->delay.m) / 3.0) {
        return true;
    }
    /* The witnesses count only as far as one slip explains all three steps. */
    double ratio = wide_lane_per_delay(self);
    double misfit =
        iw_square(seen->wide_lane.m - seen->range.m - ratio * seen->delay.m) /
        (seen->wide_lane.variance + seen->range.variance + iw_square(ratio) * seen->delay.variance);
    bool code_denies = misfit > wide_lane + DENIED;
    return (range + wide_lane - misfit > WITNESSED && !code_denies) || wide_lane > 2.0 * WITNESSED_ALONE;
}

/* Looks for whole cycles that explain a step in the delay about as well as the ionosphere does. */
static double doubt_m2(const iw_slip_detector *self, const surprises *seen)
{
    if (score(seen->delay, 0.0) < DELAY_STEPPED) {
        return 0.0;
    }
    double factor = iw_pair_delay_factor(self->high_hz, self->low_hz);
    double high_m = factor * IW_LIGHT_SPEED_M_S / self->high_hz;
    double low_m = factor * IW_LIGHT_SPEED_M_S / self->low_hz;
    double lane_m = IW_LIGHT_SPEED_M_S / (self->high_hz - self->low_hz);
    double ionosphere = score(seen->range, 0.0) + score(seen->wide_lane, 0.0);
    double doubt = 0.0;
    for (int offset = -2; offset <= 2; offset++) {
        double lanes = round(seen->wide_lane.m / lane_m) + offset;
        double cycles = round((seen->delay.m - lanes * high_m) / (high_m - low_m));
        double delay_m = lanes * high_m + cycles * (high_m - low_m);
        double slip = score(seen->delay, delay_m) + score(seen->wide_lane, lanes * lane_m) +
                      score(seen->range, lanes * lane_m - wide_lane_per_delay(self) * delay_m);
        doubt = fmax(doubt, iw_square(delay_m) / (1.0 + exp((slip - ionosphere) / 2.0)));
    }
    return doubt;
}

static void learn_noise(iw_scatter *noise, double value_m, surprise seen)
{
    if (!isnan(value_m)) {
        iw_scatter_add(noise, iw_square(value_m), OUTLIER * seen.variance, NOISE_MEMORY);
    }
}

static void follow_wide_lane(iw_slip_detector *self, double wide_lane_m, bool slipped)
{
    if (slipped || isnan(self->wide_lane_m)) {
        self->wide_lane_m = wide_lane_m;
        self->wide_lane_count = 1.0;
    } else if (!isnan(wide_lane_m)) {
        self->wide_lane_count = iw_lesser(self->wide_lane_count + 1.0, WIDE_LANE_MEMORY);
        self->wide_lane_m += (wide_lane_m - self->wide_lane_m) / self->wide_lane_count;
    }
}

static void follow_range(iw_slip_detector *self, const iw_slip_input *input, bool slipped)
{
    if (slipped || !range_continues(self, input)) {
        self->range_steps.count = 0;
    } else {
        iw_steps_add(&self->range_steps, input->measured.range_m - self->range_m);
    }
    if (input->range_is_reduced != self->range_is_reduced) {
        self->range_noise = (iw_scatter){0};
    }
    self->range_m = input->measured.range_m;
    self->range_is_reduced = input->range_is_reduced;
}

/* Averages while the rate is steady, and takes up a new rate at once. */
static void follow_rate(iw_slip_detector *self, double rate_m_s, bool stepped)
{
    self->rate_count = stepped ? 1.0 : iw_lesser(self->rate_count + 1.0, 2.0);
    self->rate_m_s += (rate_m_s - self->rate_m_s) / self->rate_count;
}

/* A receiver that keeps its clock in whole milliseconds may step the code and not the phase. */
static void absorb_clock_jump(iw_slip_detector *self, double wide_lane_m)
{
    const double millisecond_m = IW_LIGHT_SPEED_M_S / 1000.0;
    double jump_m = wide_lane_m - self->wide_lane_m;
    if (fabs(jump_m) > millisecond_m / 2.0) {
        self->wide_lane_m += millisecond_m * round(jump_m / millisecond_m);
    }
}

iw_slip_verdict iw_slip_judge(iw_slip_detector *self, const iw_slip_input *input, iw_clock_step clock)
{
    absorb_clock_jump(self, input->measured.wide_lane_m);
    double step_m = input->measured.delay_m - self->delay_m;
    double delay_m = step_m - self->rate_m_s * input->interval_s;
    double range_m = iw_slip_range_surprise_m(self, input) - clock.offset_m;
    double wide_lane_m = input->measured.wide_lane_m - self->wide_lane_m;
    bool knows_range = self->range_noise.count >= RANGE_NOISE_SAMPLES_MIN;
    surprises seen = {
        .delay = surprise_of(delay_m, &self->delay_noise, DELAY_FLOOR_M),
        .range = surprise_of(knows_range ? range_m : NAN, &self->range_noise, RANGE_FLOOR_M),
        .wide_lane = surprise_of(wide_lane_m, &self->wide_lane_noise, WIDE_LANE_FLOOR_M),
        .third = surprise_of(input->third_step_m, &self->third_noise, THIRD_FLOOR_M),
    };
    seen.range.variance = iw_greater(seen.range.variance, iw_square(clock.spread_m));

    iw_slip_verdict verdict = {.step_m = step_m};
    verdict.slipped =
        input->lost_lock || fabs(step_m) > RATE_MAX_M_S * input->interval_s || shows_slip(self, &seen);
    if (!verdict.slipped) {
        verdict.doubt_m2 = doubt_m2(self, &seen);
        learn_noise(&self->delay_noise, self->rate_count > 0.0 ? delay_m : NAN, seen.delay);
        learn_noise(&self->range_noise, range_m, seen.range);
        learn_noise(&self->wide_lane_noise, wide_lane_m, seen.wide_lane);
        learn_noise(&self->third_noise, input->third_step_m, seen.third);
        follow_rate(self, step_m / input->interval_s, score(seen.delay, 0.0) > DELAY_STEPPED);
    }
    follow_range(self, input, verdict.slipped);
    follow_wide_lane(self, input->measured.wide_lane_m, verdict.slipped);
    self->delay_m = input->measured.delay_m;
    return verdict;
}
