/* Multiple Signal Messages of levels 4 to 7. */
#include "formats/stream/messages.h"
#include "gnss/signal.h"

#define LIGHT_MILLISECOND_M (IW_LIGHT_SPEED_M_S / 1e3)

enum {
    SATS_MAX = 64,
    SIGNALS_MAX = 32,
    CELLS_MAX = 64,
    INVALID_WHOLE_MS = 255,
};

/* RINEX codes by signal number. */
static const char *const CODES[IW_SYSTEM_COUNT][SIGNALS_MAX + 1] = {
    [IW_BEIDOU] = {[2] = "2I",
                   "2Q",
                   "2X",
                   [8] = "6I",
                   "6Q",
                   "6X",
                   [14] = "7I",
                   "7Q",
                   "7X",
                   [22] = "5D",
                   "5P",
                   "5X",
                   "7D",
                   [30] = "1D",
                   "1P",
                   "1X"},
    [IW_GALILEO] = {[2] = "1C",
                    "1A",
                    "1B",
                    "1X",
                    "1Z",
                    [8] = "6C",
                    "6A",
                    "6B",
                    "6X",
                    "6Z",
                    [14] = "7I",
                    "7Q",
                    "7X",
                    [18] = "8I",
                    "8Q",
                    "8X",
                    [22] = "5I",
                    "5Q",
                    "5X"},
    [IW_GPS] = {[2] = "1C",
                "1P",
                "1W",
                [8] = "2C",
                "2P",
                "2W",
                [15] = "2S",
                "2L",
                "2X",
                [22] = "5I",
                "5Q",
                "5X",
                [30] = "1S",
                "1L",
                "1X"},
    [IW_QZSS] = {[2] = "1C",
                 [9] = "6S",
                 "6L",
                 "6X",
                 [15] = "2S",
                 "2L",
                 "2X",
                 [22] = "5I",
                 "5Q",
                 "5X",
                 [30] = "1S",
                 "1L",
                 "1X"},
    [IW_GLONASS] = {[2] = "1C", "1P", [8] = "2C", "2P"},
};

/* Widths in bits, and powers of two of a millisecond. */
typedef struct {
    size_t code_width, phase_width, lock_width, strength_width;
    int code_power, phase_power;
} resolution;

static const resolution STANDARD = {15, 22, 4, 6, -24, -29};
static const resolution EXTENDED = {20, 24, 10, 10, -29, -31};

typedef struct {
    iw_system system;
    const resolution *fields;
    bool has_rates; /* and GLONASS channels */
    int sat_numbers[SATS_MAX], signal_numbers[SIGNALS_MAX], cell_numbers[CELLS_MAX];
    size_t sat_count, signal_count, cell_count;
    double rough_ms[SATS_MAX];
} message;

/* The places of the set bits, from 1. */
static size_t read_mask(iw_bits *bits, size_t width, int *numbers)
{
    size_t count = 0;
    for (size_t place = 1; place <= width; place++) {
        if (iw_bits_unsigned(bits, 1) != 0) {
            numbers[count++] = (int)place;
        }
    }
    return count;
}

static bool read_masks(message *self, iw_bits *bits)
{
    self->sat_count = read_mask(iw_bits_at(bits, 73), SATS_MAX, self->sat_numbers);
    self->signal_count = read_mask(bits, SIGNALS_MAX, self->signal_numbers);
    if (self->sat_count * self->signal_count > CELLS_MAX) {
        return false;
    }
    self->cell_count = read_mask(bits, self->sat_count * self->signal_count, self->cell_numbers);
    const resolution *fields = self->fields;
    size_t cell_width = fields->code_width + fields->phase_width + fields->lock_width + 1 +
                        fields->strength_width + (self->has_rates ? 15 : 0);
    return iw_bits_have(bits, self->sat_count * (self->has_rates ? 36 : 18) + self->cell_count * cell_width);
}

static void read_satellites(message *self, iw_bits *bits, iw_epoch_builder *builder)
{
    for (size_t index = 0; index < self->sat_count; index++) {
        int64_t whole_ms = iw_bits_unsigned(bits, 8);
        self->rough_ms[index] = whole_ms != INVALID_WHOLE_MS ? (double)whole_ms : NAN;
    }
    for (size_t index = 0; self->has_rates && index < self->sat_count; index++) {
        int channel = (int)iw_bits_unsigned(bits, 4) - 7;
        iw_sat sat = 0;
        if (iw_sat_make(self->system, self->sat_numbers[index], &sat)) {
            iw_epoch_builder_set_channel(builder, sat, channel);
        }
    }
    for (size_t index = 0; index < self->sat_count; index++) {
        self->rough_ms[index] += (double)iw_bits_unsigned(bits, 10) / 1024.0;
    }
    bits->position += self->has_rates ? 14 * self->sat_count : 0;
}

/* The most negative value means "invalid". */
static double fine_ms(iw_bits *bits, size_t width, int power)
{
    int64_t value = iw_bits_signed(bits, width);
    return value != -(INT64_C(1) << (width - 1)) ? (double)value / (double)(INT64_C(1) << -power) : NAN;
}

/* DF402 and DF407: the least lock time that the indicator stands for. */
static double lock_s(int64_t indicator, const resolution *fields)
{
    if (fields == &STANDARD) {
        return indicator == 0 ? 0.0 : ldexp(0.016, (int)indicator);
    }
    int doublings = indicator < 64 ? 0 : (int)(indicator / 32) - 1;
    return ldexp((double)(indicator - 32 * (int64_t)doublings), doublings) / 1e3;
}

/* Each field is sent for all cells before the next field. */
static void read_cells(const message *self, iw_bits codes, iw_measurement shared, iw_epoch_builder *builder)
{
    const resolution *fields = self->fields;
    iw_bits phases = {codes.bytes, codes.size, codes.position + self->cell_count * fields->code_width};
    iw_bits locks = {codes.bytes, codes.size, phases.position + self->cell_count * fields->phase_width};
    iw_bits halves = {codes.bytes, codes.size, locks.position + self->cell_count * fields->lock_width};
    for (size_t cell = 0; cell < self->cell_count; cell++) {
        size_t place = (size_t)self->cell_numbers[cell] - 1;
        size_t row = place / self->signal_count;
        iw_measurement one = shared;
        one.code = CODES[self->system][self->signal_numbers[place % self->signal_count]];
        one.code_m = (self->rough_ms[row] + fine_ms(&codes, fields->code_width, fields->code_power)) *
                     LIGHT_MILLISECOND_M;
        one.phase = (self->rough_ms[row] + fine_ms(&phases, fields->phase_width, fields->phase_power)) *
                    LIGHT_MILLISECOND_M;
        one.lock_s = lock_s(iw_bits_unsigned(&locks, fields->lock_width), fields);
        one.ambiguity += (int)iw_bits_unsigned(&halves, 1);
        if (one.code != NULL && iw_sat_make(self->system, self->sat_numbers[row], &one.sat)) {
            iw_epoch_builder_add(builder, &one);
        }
    }
}

bool iw_rtcm_msm_decode(iw_messages *self, iw_bits *bits, iw_system system, int level, int station_id)
{
    message parsed = {
        .system = system, .fields = level >= 6 ? &EXTENDED : &STANDARD, .has_rates = level % 2 == 1};
    if (!read_masks(&parsed, bits)) {
        return false;
    }
    read_satellites(&parsed, bits, self->builder);
    read_cells(&parsed, *bits,
               (iw_measurement){.phase_is_metres = true, .rank = level, .ambiguity = 2 * station_id},
               self->builder);
    return true;
}
