#include "gbas/solution.h"

#include "base/linear.h"
#include "gnss/geometry.h"

enum {
    AXES = 3,
    TERMS_MAX = AXES + 2,
};

static void design_row(const iw_gbas_range *range, double row[TERMS_MAX])
{
    row[0] = -range->east;
    row[1] = -range->north;
    row[2] = -range->up;
    row[3] = range->clock == 0 ? 1.0 : 0.0;
    row[4] = 1.0 - row[3];
}

static bool find_covariance(const iw_gbas_solution *self, double design[][TERMS_MAX], size_t terms,
                            double *covariance)
{
    for (size_t i = 0; i < self->count; i++) {
        for (size_t row = 0; row < terms; row++) {
            double weighted = design[i][row] / self->variances_m2[i];
            for (size_t column = 0; column < terms; column++) {
                covariance[row * terms + column] += weighted * design[i][column];
            }
        }
    }
    return self->count >= terms && iw_cholesky_invert(covariance, terms);
}

bool iw_gbas_solve(iw_gbas_solution *self, const iw_gbas_model *model, const iw_gbas_broadcast *broadcast,
                   iw_gbas_position position)
{
    size_t terms = AXES + model->clock_count;
    double design[IW_GBAS_SATS_MAX][TERMS_MAX];
    double covariance[TERMS_MAX * TERMS_MAX] = {0};
    self->count = model->sky->count;
    iw_gbas_variances(model, broadcast, position, self->variances_m2);
    for (size_t i = 0; i < self->count; i++) {
        design_row(&model->ranges[i], design[i]);
    }
    if (!find_covariance(self, design, terms, covariance)) {
        return false;
    }
    for (size_t i = 0; i < self->count; i++) {
        double column[TERMS_MAX] = {0};
        for (size_t term = 0; term < terms; term++) {
            column[term] =
                iw_dot_product(&covariance[term * terms], design[i], terms) / self->variances_m2[i];
        }
        self->east[i] = column[0];
        self->north[i] = column[1];
        self->up[i] = column[2];
        for (size_t j = 0; j <= i; j++) {
            double unexplained = (i == j ? 1.0 : 0.0) - iw_dot_product(design[j], column, terms);
            self->residual[i][j] = self->residual[j][i] = unexplained / self->variances_m2[j];
        }
    }
    return true;
}

static void project(const iw_gbas_solution *self, double east, double north, double up,
                    iw_gbas_projection *projection)
{
    projection->variance_m2 = 0.0;
    for (size_t i = 0; i < self->count; i++) {
        double gain = east * self->east[i] + north * self->north[i] + up * self->up[i];
        projection->gains[i] = gain;
        projection->variance_m2 += gain * gain * self->variances_m2[i];
    }
}

void iw_gbas_project_vertical(const iw_gbas_solution *self, double heading_deg, double glide_deg,
                              iw_gbas_projection *projection)
{
    double heading = heading_deg * IW_RAD_PER_DEG;
    double slope = tan(glide_deg * IW_RAD_PER_DEG);
    project(self, slope * sin(heading), slope * cos(heading), 1.0, projection);
}

void iw_gbas_project_lateral(const iw_gbas_solution *self, double heading_deg, iw_gbas_projection *projection)
{
    double heading = heading_deg * IW_RAD_PER_DEG;
    project(self, -cos(heading), sin(heading), 0.0, projection);
}
