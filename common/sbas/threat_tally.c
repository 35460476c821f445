#include "sbas/threat_tally.h"

#include <string.h>

#include "base/memory.h"

_Static_assert(IW_RULE_COUNT *IW_RULE_BINS <= IW_THREAT_CELLS, "the rules' bins share the table's cells");

enum {
    RESIDUALS_MIN = 30 /* in a cell that speaks for itself */
};

static const double BIN_LEAST = 1e-3, BINS_PER_DECADE = 128.0;

/* The shares of grid points under each threshold of Sakai's Table 1. */
static const double RULE_SHARES[IW_RULE_COUNT][3] = {
    {0.28, 0.77, 0.83}, {0.38, 0.46, 0.53}, {0.12, 0.33, 0.33}, {0.08, 0.58, 1.0}};

void iw_threat_cell_merge(iw_threat_cell *self, const iw_threat_cell *other)
{
    const iw_threat_witness *rival = &other->worst;
    self->residuals += other->residuals;
    self->undeprived_residuals += other->undeprived_residuals;
    if (rival->need > self->worst.need ||
        (rival->need > 0.0 && rival->need == self->worst.need && rival->time < self->worst.time)) {
        self->worst = *rival;
    }
}

void iw_threat_tally_merge(iw_threat_tally *self, const iw_threat_tally *other)
{
    self->fits += other->fits;
    self->tripped_fits += other->tripped_fits;
    self->aged_residuals += other->aged_residuals;
    self->fresh_residual_max_m = fmax(self->fresh_residual_max_m, other->fresh_residual_max_m);
    self->aged_residual_max_m = fmax(self->aged_residual_max_m, other->aged_residual_max_m);
    for (size_t i = 0; i < IW_THREAT_CELLS; i++) {
        iw_threat_cell_merge(&self->cells[i], &other->cells[i]);
    }
}

void iw_threat_tally_forget_counts(iw_threat_tally *self)
{
    self->fits = self->tripped_fits = self->aged_residuals = 0;
    for (size_t i = 0; i < IW_THREAT_CELLS; i++) {
        self->cells[i].residuals = self->cells[i].undeprived_residuals = 0;
    }
}

size_t iw_threat_table_cell(iw_branch branch, size_t row, size_t column)
{
    return ((size_t)branch * IW_THREAT_ROWS_MAX + row) * IW_THREAT_COLUMNS + column;
}

size_t iw_threat_rule_cell(size_t rule, double metric)
{
    return rule * IW_RULE_BINS +
           (size_t)fmin(BINS_PER_DECADE * log10(fmax(metric / BIN_LEAST, 1.0)), IW_RULE_BINS - 1);
}

double iw_threat_rule_edge(size_t bin)
{
    return BIN_LEAST * pow(10.0, (double)(bin + 1) / BINS_PER_DECADE);
}

static double rounded_up_m(double value_m)
{
    return ceil(1000.0 * value_m) / 1000.0;
}

/* Each entry is over a cell and all better ones. Row and column 0 are a border of zeros. */
typedef struct {
    double need_m2[IW_THREAT_ROWS_MAX + 1][IW_THREAT_COLUMNS + 1];
    double undeprived[IW_THREAT_ROWS_MAX + 1][IW_THREAT_COLUMNS + 1];
} running_totals;

/* The disturbed branch takes in the quiet one. */
static void accumulate(const iw_threat_tally *tally, iw_branch branch, running_totals *totals,
                       iw_threat_result *result)
{
    for (size_t row = 0; row < result->model.row_count; row++) {
        double row_sum = 0.0;
        for (size_t column = 0; column < IW_THREAT_COLUMNS; column++) {
            const iw_threat_cell *own = &tally->cells[iw_threat_table_cell(branch, row, column)];
            const iw_threat_cell *quiet =
                branch == IW_BRANCH_QUIET ? &(iw_threat_cell){0}
                                          : &tally->cells[iw_threat_table_cell(IW_BRANCH_QUIET, row, column)];
            double better_m2 = fmax(quiet->worst.need,
                                    fmax(totals->need_m2[row][column + 1], totals->need_m2[row + 1][column]));
            if (own->worst.need > better_m2) {
                result->critical[result->critical_count++] = (iw_critical_cell){&own->worst, branch};
            }
            row_sum += (double)(own->undeprived_residuals + quiet->undeprived_residuals);
            totals->need_m2[row + 1][column + 1] = fmax(better_m2, own->worst.need);
            totals->undeprived[row + 1][column + 1] = totals->undeprived[row][column + 1] + row_sum;
            result->residuals += own->residuals;
            result->basis[branch][row][column] =
                own->residuals + quiet->residuals >= RESIDUALS_MIN ? IW_CELL_MEASURED : IW_CELL_UNKNOWN;
        }
    }
}

/* From the worst geometry back: each cell takes the least value of a measured cell that is no better. */
static bool fill_branch(const running_totals *totals, iw_branch branch, double unknown_m, double pooled_share,
                        iw_threat_result *result)
{
    size_t rows = result->model.row_count;
    double pooled = pooled_share * totals->undeprived[rows][IW_THREAT_COLUMNS];
    unknown_m = fmax(unknown_m, sqrt(totals->need_m2[rows][IW_THREAT_COLUMNS]));
    double least_m[IW_THREAT_COLUMNS + 1];
    for (size_t column = 0; column <= IW_THREAT_COLUMNS; column++) {
        least_m[column] = INFINITY;
    }
    for (size_t row = rows; row-- > 0;) {
        for (size_t column = IW_THREAT_COLUMNS; column-- > 0;) {
            iw_cell_basis *basis = &result->basis[branch][row][column];
            bool measured = *basis == IW_CELL_MEASURED && totals->undeprived[row + 1][column + 1] >= pooled;
            least_m[column] = measured ? sqrt(totals->need_m2[row + 1][column + 1])
                                       : fmin(least_m[column], least_m[column + 1]);
            *basis = measured                    ? IW_CELL_MEASURED
                     : isfinite(least_m[column]) ? IW_CELL_BORROWED
                                                 : IW_CELL_UNKNOWN;
            result->model.sigma_m[branch][row][column] = rounded_up_m(fmin(least_m[column], unknown_m));
        }
    }
    return isfinite(least_m[0]);
}

static bool conclude_table(const iw_threat_tally *tally, const iw_preset *preset,
                           const iw_threat_options *options, iw_threat_result *result)
{
    iw_undersampled_model *model = &result->model;
    model->metric = options->metric;
    model->row_count = iw_threat_row(preset->fit.radius_max_km) + 1;
    bool measured[IW_BRANCH_COUNT];
    for (iw_branch branch = 0; branch < IW_BRANCH_COUNT; branch++) {
        running_totals *totals = iw_allocate(1, sizeof *totals);
        accumulate(tally, branch, totals, result);
        measured[branch] =
            fill_branch(totals, branch, preset->undersampled_sigma_m, options->pooled_share, result);
        free(totals);
    }
    for (size_t row = 0; row < model->row_count; row++) {
        for (size_t column = 0; column < IW_THREAT_COLUMNS; column++) {
            double *quiet_m = &model->sigma_m[IW_BRANCH_QUIET][row][column];
            double *disturbed_m = &model->sigma_m[IW_BRANCH_DISTURBED][row][column];
            if (!result->saw_storm) {
                *disturbed_m = fmax(*disturbed_m, preset->undersampled_sigma_m);
                result->basis[IW_BRANCH_DISTURBED][row][column] = IW_CELL_UNKNOWN;
            }
            *quiet_m = preset->moderate.enabled ? *quiet_m : *disturbed_m;
            *disturbed_m = fmax(*disturbed_m, *quiet_m);
        }
    }
    return measured[IW_BRANCH_QUIET] || measured[IW_BRANCH_DISTURBED];
}

/* The first bin up to which this share of the undeprived fits lies. */
static size_t bin_at_share(const iw_threat_cell *bins, double share)
{
    double total = 0.0;
    for (size_t bin = 0; bin < IW_RULE_BINS; bin++) {
        total += (double)bins[bin].undeprived_residuals;
    }
    size_t bin = 0;
    for (double sum = 0.0; bin + 1 < IW_RULE_BINS; bin++) {
        sum += (double)bins[bin].undeprived_residuals;
        if (sum >= share * total) {
            break;
        }
    }
    return bin;
}

/* b2 covers all that the rule admits; b1 is the least with which the line still covers each bin's lower edge.
 */
static void conclude_rule(const iw_threat_cell *bins, size_t index, double pooled_share,
                          iw_threat_result *result)
{
    iw_fit_rule *rule = &result->model.rules[index];
    size_t last = 0;
    for (size_t k = 0; k < 3; k++) {
        last = bin_at_share(bins, RULE_SHARES[index][k]);
        rule->thresholds[k] = iw_threat_rule_edge(last);
    }
    double largest_m = 0.0;
    uint64_t residuals = 0;
    for (size_t bin = 0; bin <= last; bin++) {
        residuals += bins[bin].residuals;
        if (bins[bin].worst.need > largest_m) {
            largest_m = bins[bin].worst.need;
            result->critical[result->critical_count++] = (iw_critical_cell){&bins[bin].worst, index};
        }
    }
    size_t pooled = bin_at_share(bins, pooled_share);
    double first_m = 0.0;
    rule->bounds_m[0] = 0.0;
    rule->bounds_m[1] = 1.0;
    for (size_t bin = 0; bin <= last; bin++) {
        double share = bin <= pooled ? 0.0 : iw_rule_bound_m(rule, iw_threat_rule_edge(bin - 1));
        first_m =
            share < 1.0 ? fmax(first_m, (bins[bin].worst.need - share * largest_m) / (1.0 - share)) : first_m;
    }
    rule->bounds_m[1] = rounded_up_m(largest_m);
    rule->bounds_m[0] = fmin(rounded_up_m(first_m), rule->bounds_m[1]);
    result->residuals += residuals;
    if (residuals < RESIDUALS_MIN) {
        memset(rule->thresholds, 0, sizeof rule->thresholds);
    }
}

static int compare_needs(const void *left, const void *right)
{
    const iw_threat_witness *a = ((const iw_critical_cell *)left)->witness;
    const iw_threat_witness *b = ((const iw_critical_cell *)right)->witness;
    return a->need != b->need ? (a->need < b->need ? 1 : -1) : (a > b) - (a < b);
}

bool iw_threat_conclude(const iw_threat_tally *tally, const iw_preset *preset,
                        const iw_threat_options *options, iw_threat_result *result)
{
    bool measured = false;
    result->saw_storm = !preset->moderate.enabled || tally->stormy_updates > 0;
    result->model.has_rules = preset->fit.method == &iw_adaptive_fit;
    if (result->model.has_rules) {
        memcpy(result->model.rules, preset->fit.rules, sizeof result->model.rules);
        result->model.rules[IW_RULE_COUNT - 1].metric = options->metric;
        for (size_t i = 0; i < IW_RULE_COUNT; i++) {
            conclude_rule(tally->cells + i * IW_RULE_BINS, i, options->pooled_share, result);
            measured |= result->model.rules[i].thresholds[2] > 0.0;
        }
    } else {
        measured = conclude_table(tally, preset, options, result);
    }
    qsort(result->critical, result->critical_count, sizeof *result->critical, compare_needs);
    return measured;
}
