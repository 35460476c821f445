#include "sim/link.h"

#include <math.h>

#include "base/memory.h"

/* At 30 degrees, for each band. */
static const double PHASE_NOISE_M[2] = {0.0008, 0.0012};
static const double PHASE_MULTIPATH_M[2] = {0.0020, 0.0026};
static const double CODE_NOISE_M[2] = {0.20, 0.18};
static const double CODE_MULTIPATH_M[2] = {0.20, 0.22};
#define PHASE_MULTIPATH_TIME_S 120.0
#define CODE_MULTIPATH_TIME_S 200.0
/* Real phase has heavy tails: one epoch in 64 is this much noisier. */
#define BURST_MASK 63U
#define BURST_GAIN 5.0

/* At full scintillation. The second band, lower and weaker, suffers more. */
static const double SCINTILLATION_PHASE_M[2] = {0.012, 0.022};
#define SCINTILLATION_CODE_M 0.6
#define SCINTILLATION_SLIPS_PER_S (1.0 / 150.0)
#define SCINTILLATION_LOSSES_PER_S (1.0 / 400.0)
#define LOSS_MIN_S 5.0
#define LOSS_MAX_S 240.0

static iw_link_decay decay_over(double interval_s, double time_constant_s)
{
    double kept = exp(-interval_s / time_constant_s);
    return (iw_link_decay){kept, sqrt(1.0 - kept * kept)};
}

iw_link_model iw_link_model_draw(iw_time interval, double noise_scale, double slips_per_hour,
                                 iw_random *random)
{
    iw_link_model model = {.interval = interval,
                           .interval_s = iw_time_to_seconds(interval),
                           .slips_per_s = slips_per_hour / 3600.0};
    model.phase_scale = noise_scale * exp(iw_random_uniform(random, -0.35, 0.35));
    model.code_scale = noise_scale * exp(iw_random_uniform(random, -0.35, 0.35));
    model.phase_multipath = decay_over(model.interval_s, PHASE_MULTIPATH_TIME_S);
    model.code_multipath = decay_over(model.interval_s, CODE_MULTIPATH_TIME_S);
    return model;
}

static bool chance(iw_link *self, double probability)
{
    return probability > 0.0 && iw_random_uniform(&self->random, 0.0, 1.0) < probability;
}

static double whole_cycles(iw_link *self, double most)
{
    double cycles = floor(iw_random_uniform(&self->random, 1.0, most + 1.0));
    return chance(self, 0.5) ? cycles : -cycles;
}

/* Mostly a few cycles of the second band; at times the pairs that hide from the wide lane (1 and 1) or from
 * the geometry-free phase (9 and 7). */
static void slip(iw_link *self, iw_link_error errors[2])
{
    static const struct {
        double first, second, most;
    } KINDS[] = {{0, 1, 3}, {0, 1, 3}, {0, 1, 20}, {0, 1, 2000}, {1, 0, 3}, {1, 0, 50}, {1, 1, 2}, {9, 7, 1}};
    size_t kind = iw_random_bits(&self->random) % IW_COUNT(KINDS);
    double cycles = whole_cycles(self, KINDS[kind].most);
    bool is_flagged = chance(self, 0.5);
    self->bands[0].ambiguity_cycles += KINDS[kind].first * cycles;
    self->bands[1].ambiguity_cycles += KINDS[kind].second * cycles;
    errors[0].lost_lock = is_flagged && KINDS[kind].first != 0.0;
    errors[1].lost_lock = is_flagged && KINDS[kind].second != 0.0;
}

static void lose_lock(iw_link *self, iw_time time)
{
    double span_s = exp(iw_random_uniform(&self->random, log(LOSS_MIN_S), log(LOSS_MAX_S)));
    for (int band = chance(self, 0.3) ? 0 : 1; band < 2; band++) {
        self->bands[band].is_locked = false;
        self->bands[band].silent_until = time + iw_time_from_seconds(span_s);
    }
}

static void lock(iw_link *self, iw_link_band *band)
{
    band->is_locked = true;
    band->ambiguity_cycles = whole_cycles(self, 1e5);
    band->phase_multipath = iw_random_normal(&self->random);
    band->code_multipath = iw_random_normal(&self->random);
}

static void add_noise(iw_link *self, const iw_link_model *model, int index, double gain, double scintillation,
                      iw_link_error *error)
{
    iw_link_band *band = &self->bands[index];
    iw_random *random = &self->random;
    band->phase_multipath = model->phase_multipath.kept * band->phase_multipath +
                            model->phase_multipath.fresh * iw_random_normal(random);
    band->code_multipath = model->code_multipath.kept * band->code_multipath +
                           model->code_multipath.fresh * iw_random_normal(random);
    double phase_gain = gain * model->phase_scale;
    double burst = (iw_random_bits(random) & BURST_MASK) == 0 ? BURST_GAIN : 1.0;
    double code_gain = gain * model->code_scale;
    double phase_sigma_m =
        burst * phase_gain * PHASE_NOISE_M[index] + scintillation * SCINTILLATION_PHASE_M[index];
    double code_sigma_m = code_gain * CODE_NOISE_M[index] + scintillation * SCINTILLATION_CODE_M;
    error->phase_m = phase_sigma_m * iw_random_normal(random) +
                     phase_gain * PHASE_MULTIPATH_M[index] * band->phase_multipath;
    error->code_m =
        code_sigma_m * iw_random_normal(random) + code_gain * CODE_MULTIPATH_M[index] * band->code_multipath;
}

void iw_link_step(iw_link *self, const iw_link_model *model, iw_time time, double sin_elevation,
                  double scintillation, iw_link_error errors[2])
{
    double gain = 0.62 / (sin_elevation + 0.12); /* 1 at 30 degrees, 3 at 5 */
    double stress = scintillation * scintillation;
    errors[0] = errors[1] = (iw_link_error){0};
    if (time - self->last_time != model->interval) {
        self->bands[0].is_locked = self->bands[1].is_locked = false;
    }
    self->last_time = time;
    if (chance(self, model->interval_s * (gain * model->slips_per_s + stress * SCINTILLATION_SLIPS_PER_S))) {
        slip(self, errors);
    }
    if (chance(self, model->interval_s * stress * SCINTILLATION_LOSSES_PER_S)) {
        lose_lock(self, time);
    }
    for (int index = 0; index < 2; index++) {
        iw_link_band *band = &self->bands[index];
        if (time < band->silent_until) {
            continue;
        }
        if (!band->is_locked) {
            lock(self, band);
            errors[index].lost_lock = true;
        }
        errors[index].is_tracked = true;
        errors[index].ambiguity_cycles = band->ambiguity_cycles;
        add_noise(self, model, index, gain, scintillation, &errors[index]);
    }
}
