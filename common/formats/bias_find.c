#include "formats/bias.h"

#include <string.h>

enum {
    CODES_MAX = 48
};

/* How far two codes of one band differ: CODE's P1-C1 biases of January 2020 have an RMS of 1.2 ns. */
static const double SAME_BAND_SIGMA_NS = 1.5;

/* An entry's sigma grows by this for each day outside its span. */
static const double AGEING_NS_PER_DAY = 0.2;
static const double AGE_MAX_DAYS = 7.0;

/* The codes of one owner, each with the surest known difference from the first. */
typedef struct {
    char names[CODES_MAX][IW_SIGNAL_NAME_SIZE];
    double behind_ns[CODES_MAX], variance_ns2[CODES_MAX];
    size_t count;
} chain;

/* RINEX 2 names no tracking mode, and the modes of the encrypted GPS code share one bias. */
static void modern_name(char system, const char *code, char name[IW_SIGNAL_NAME_SIZE])
{
    memcpy(name, code, IW_SIGNAL_NAME_SIZE);
    if (strlen(code) == 2) {
        bool is_coarse = system == 'R' || (system != 'E' && code[1] == '1');
        name[0] = 'C';
        name[2] = (char)(code[0] == 'P' ? 'P' : is_coarse ? 'C' : 'X');
        name[3] = '\0';
    }
    if (system == 'G' && strlen(name) == 3 && strchr("PYD", name[2]) != NULL) {
        name[2] = 'W';
    }
}

/* The last place takes whatever does not fit, and is never linked. */
static size_t place_of(chain *self, char system, const char *code)
{
    char name[IW_SIGNAL_NAME_SIZE];
    modern_name(system, code, name);
    size_t index = 0;
    while (index < self->count && strcmp(self->names[index], name) != 0) {
        index++;
    }
    if (index == self->count && index < CODES_MAX - 1) {
        memcpy(self->names[self->count++], name, sizeof name);
        self->variance_ns2[index] = index == 0 ? 0.0 : INFINITY;
    }
    return index;
}

static bool improve(chain *self, size_t from, size_t to, double value_ns, double variance_ns2)
{
    if (from >= self->count || to >= self->count ||
        !(self->variance_ns2[from] + variance_ns2 < self->variance_ns2[to])) {
        return false;
    }
    self->variance_ns2[to] = self->variance_ns2[from] + variance_ns2;
    self->behind_ns[to] = self->behind_ns[from] + value_ns;
    return true;
}

static bool link_entries(chain *self, const iw_biases *biases, const iw_bias *wanted)
{
    bool improved = false;
    for (size_t i = 0; i < biases->count; i++) {
        const iw_bias *entry = &biases->items[i];
        if (strcmp(entry->owner.sat, wanted->owner.sat) != 0 ||
            strcmp(entry->owner.station, wanted->owner.station) != 0) {
            continue;
        }
        double age_days =
            fmax(0.0, fmax((double)(entry->start - wanted->start), (double)(wanted->start - entry->end))) /
            IW_DAY;
        if (age_days <= AGE_MAX_DAYS) {
            size_t first = place_of(self, entry->owner.sat[0], entry->codes[0]);
            size_t second = place_of(self, entry->owner.sat[0], entry->codes[1]);
            double variance_ns2 = pow(entry->sigma_ns + AGEING_NS_PER_DAY * age_days, 2);
            improved |= improve(self, first, second, entry->value_ns, variance_ns2);
            improved |= improve(self, second, first, -entry->value_ns, variance_ns2);
        }
    }
    return improved;
}

static bool link_bands(chain *self)
{
    bool improved = false;
    for (size_t from = 0; from < self->count; from++) {
        for (size_t to = 0; to < self->count; to++) {
            if (self->names[from][1] == self->names[to][1]) {
                improved |= improve(self, from, to, 0.0, SAME_BAND_SIGMA_NS * SAME_BAND_SIGMA_NS);
            }
        }
    }
    return improved;
}

bool iw_biases_find(const iw_biases *self, iw_bias *wanted)
{
    chain codes = {0};
    place_of(&codes, wanted->owner.sat[0], wanted->codes[0]);
    size_t second = place_of(&codes, wanted->owner.sat[0], wanted->codes[1]);
    for (bool improved = true; improved;) {
        improved = link_entries(&codes, self, wanted);
        improved |= link_bands(&codes);
    }
    wanted->value_ns = codes.behind_ns[second];
    wanted->sigma_ns = sqrt(codes.variance_ns2[second]);
    return isfinite(wanted->sigma_ns);
}
