#include "sim/campaign/tally.h"

#include <math.h>
#include <stddef.h>

static const double SMALLEST = 0.01;
static const double CELLS_PER_E_FOLD = 200.0;

void iw_tally_add(iw_tally *self, double value)
{
    double cell = ceil(CELLS_PER_E_FOLD * log(fmax(value, SMALLEST) / SMALLEST));
    self->cells[(size_t)fmin(cell, IW_TALLY_CELLS - 1)]++;
    self->count++;
    self->largest = fmax(self->largest, value);
}

void iw_tally_merge(iw_tally *self, const iw_tally *other)
{
    for (size_t i = 0; i < IW_TALLY_CELLS; i++) {
        self->cells[i] += other->cells[i];
    }
    self->count += other->count;
    self->largest = fmax(self->largest, other->largest);
}

double iw_tally_quantile(const iw_tally *self, double fraction)
{
    uint64_t below = 0;
    for (size_t i = 0; i + 1 < IW_TALLY_CELLS; i++) {
        below += self->cells[i];
        if (below > 0 && (double)below >= fraction * (double)self->count) {
            return fmin(self->largest, SMALLEST * exp((double)i / CELLS_PER_E_FOLD));
        }
    }
    return self->count > 0 ? self->largest : NAN;
}
