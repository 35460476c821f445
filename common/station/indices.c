#include "station/indices.h"

#include "base/memory.h"
#include "base/statistics.h"
#include "gnss/signal.h"

/* Over spans under 30 s phase noise alone would read as activity. */
#define SPAN_MIN_S 29.9
#define AATR_MASK_DEG 5.0

enum {
    ROTI_RATES_MIN = 5
};

typedef struct {
    double change_mm, span_s; /* since the last whole span */
    iw_moments rates_tecu_min;
} satellite_sums;

struct iw_indices {
    iw_time length;
    double mask_deg;
    bool is_open;
    iw_time end;
    iw_moments vertical_squares;
    size_t slip_count;
    satellite_sums satellites[IW_SAT_COUNT];
};

iw_indices *iw_indices_new(double window_s, double mask_deg)
{
    iw_indices *self = iw_allocate(1, sizeof *self);
    self->length = iw_time_from_seconds(window_s);
    self->mask_deg = mask_deg;
    return self;
}

void iw_indices_destroy(iw_indices *self)
{
    free(self);
}

iw_time iw_indices_window_end(const iw_indices *self, iw_time time)
{
    return time + (self->length - time % self->length) % self->length;
}

static void add_sample(iw_indices *self, const iw_sample *sample, double interval_s)
{
    satellite_sums *sums = &self->satellites[sample->sat];
    bool located = sample->orbit == IW_ORBIT_OK;
    bool above_mask = !located || sample->sight.elevation_deg >= self->mask_deg;
    if (sample->flag != IW_RATE_OK) {
        self->slip_count += sample->flag == IW_RATE_SLIP && above_mask ? 1 : 0;
        sums->change_mm = sums->span_s = 0.0;
        return;
    }
    sums->change_mm += sample->rate_mm_s * interval_s;
    sums->span_s += interval_s;
    if (sums->span_s < SPAN_MIN_S) {
        return;
    }
    double rate_tecu_min = sums->change_mm / (1000.0 * IW_L1_METRES_PER_TECU) * 60.0 / sums->span_s;
    sums->change_mm = sums->span_s = 0.0;
    if (above_mask) {
        iw_moments_add(&sums->rates_tecu_min, rate_tecu_min);
    }
    if (located && sample->sight.elevation_deg >= AATR_MASK_DEG) {
        double vertical = rate_tecu_min / (sample->sight.obliquity * sample->sight.obliquity);
        iw_moments_add(&self->vertical_squares, vertical * vertical);
    }
}

static void conclude_roti(iw_indices *self, iw_index_window *window)
{
    iw_moments rotis = {0};
    for (size_t sat = 0; sat < IW_SAT_COUNT; sat++) {
        iw_moments *rates = &self->satellites[sat].rates_tecu_min;
        if (rates->count >= ROTI_RATES_MIN) {
            double roti = sqrt(rates->squares / (double)rates->count);
            iw_moments_add(&rotis, roti);
            if (rotis.count == 1 || roti > window->roti_max_tecu_min) {
                window->roti_max_tecu_min = roti;
                window->roti_max_sat = (iw_sat)sat;
            }
        }
        *rates = (iw_moments){0};
    }
    window->roti_sat_count = rotis.count;
    window->roti_tecu_min = rotis.count > 0 ? rotis.mean : NAN;
}

bool iw_indices_finish(iw_indices *self, iw_index_window *window)
{
    if (!self->is_open) {
        return false;
    }
    *window = (iw_index_window){
        .end = self->end,
        .aatr_tecu_min = self->vertical_squares.count > 0 ? sqrt(self->vertical_squares.mean) : NAN,
        .roti_max_tecu_min = NAN,
        .slip_count = self->slip_count,
    };
    conclude_roti(self, window);
    self->vertical_squares = (iw_moments){0};
    self->slip_count = 0;
    self->is_open = false;
    return true;
}

bool iw_indices_add(iw_indices *self, const iw_report *report, iw_index_window *window)
{
    iw_time end = iw_indices_window_end(self, report->time);
    bool completed = end != self->end && iw_indices_finish(self, window);
    self->end = end;
    self->is_open = true;
    for (size_t i = 0; i < report->sample_count; i++) {
        add_sample(self, &report->samples[i], report->interval_s);
    }
    return completed || (report->time == end && iw_indices_finish(self, window));
}
