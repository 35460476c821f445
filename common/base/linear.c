/* LAPACK counts column after column, so its lower triangle is our upper one, and nothing is transposed. */
#include "base/linear.h"

#include <assert.h>
#include <dlfcn.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

/* A pivot below this share of its diagonal element has lost most of its digits. */
static const double PIVOT_SHARE_MIN = 1e-11;

/* Up to this size, LAPACK's checks and calls cost several times the arithmetic, so plain loops do it. */
enum {
    SMALL_SIZE = 20
};

/* Debian may supply LAPACK through OpenBLAS, whose threads slow small solves and change their rounding. */
__attribute__((constructor)) static void keep_openblas_on_one_thread(void)
{
    void (*set_threads)(int) = NULL;
    *(void **)&set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    if (set_threads != NULL) {
        set_threads(1);
    }
}

/* The factor's squares give back the matrix's diagonal element. */
static bool pivot_is_sound(const double *factor, size_t size, size_t index)
{
    double diagonal = 0.0;
    for (size_t row = 0; row <= index; row++) {
        diagonal += factor[row * size + index] * factor[row * size + index];
    }
    double pivot = factor[index * size + index];
    return pivot * pivot > PIVOT_SHARE_MIN * diagonal;
}

static bool factor_small(double *matrix, size_t size)
{
    for (size_t row = 0; row < size; row++) {
        double *factor = matrix + row * size;
        for (size_t above = 0; above < row; above++) {
            for (size_t column = row; column < size; column++) {
                factor[column] -= matrix[above * size + row] * matrix[above * size + column];
            }
        }
        if (!(factor[row] > 0.0)) {
            return false;
        }
        double scale = 1.0 / sqrt(factor[row]);
        for (size_t column = row; column < size; column++) {
            factor[column] *= scale;
        }
    }
    return true;
}

/* From U with U'U = A, the upper triangle of inv(A) = inv(U) inv(U)'. */
static void invert_small(double *matrix, size_t size)
{
    double inverse[SMALL_SIZE][SMALL_SIZE];
    for (size_t row = size; row-- > 0;) {
        inverse[row][row] = 1.0 / matrix[row * size + row];
        for (size_t column = row + 1; column < size; column++) {
            double sum = 0.0;
            for (size_t k = row + 1; k <= column; k++) {
                sum += matrix[row * size + k] * inverse[k][column];
            }
            inverse[row][column] = -sum * inverse[row][row];
        }
    }
    for (size_t row = 0; row < size; row++) {
        for (size_t column = row; column < size; column++) {
            matrix[row * size + column] =
                iw_dot_product(&inverse[row][column], &inverse[column][column], size - column);
        }
    }
}

bool iw_cholesky_factor(double *matrix, size_t size)
{
    lapack_int order = (lapack_int)size;
    bool sound = size <= SMALL_SIZE ? size > 0 && factor_small(matrix, size)
                                    : LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', order, matrix, order) == 0;
    for (size_t i = 0; sound && i < size; i++) {
        sound = pivot_is_sound(matrix, size, i);
    }
    return sound;
}

static void substitute(char transpose, const double *factor, size_t size, double *vectors,
                       size_t vector_count)
{
    lapack_int order = (lapack_int)size;
    LAPACKE_dtrtrs_work(LAPACK_COL_MAJOR, 'L', transpose, 'N', order, (lapack_int)vector_count, factor, order,
                        vectors, order);
}

void iw_cholesky_whiten(const double *factor, size_t size, double *vectors, size_t vector_count)
{
    substitute('N', factor, size, vectors, vector_count);
}

void iw_cholesky_finish(const double *factor, size_t size, double *vectors, size_t vector_count)
{
    substitute('T', factor, size, vectors, vector_count);
}

bool iw_cholesky_invert(double *matrix, size_t size)
{
    lapack_int order = (lapack_int)size;
    if (!iw_cholesky_factor(matrix, size)) {
        return false;
    }
    if (size <= SMALL_SIZE) {
        invert_small(matrix, size);
    } else if (LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', order, matrix, order) != 0) {
        return false;
    }
    for (size_t row = 1; row < size; row++) {
        for (size_t column = 0; column < row; column++) {
            matrix[row * size + column] = matrix[column * size + row];
        }
    }
    return true;
}

double iw_dot_product(const double *a, const double *b, size_t size)
{
    double sum = 0.0;
    for (size_t i = 0; i < size; i++) {
        sum += a[i] * b[i];
    }
    return sum;
}

static double weight_of(const iw_least_squares *problem, size_t row)
{
    return problem->weights != NULL ? problem->weights[row] : 1.0;
}

static double squared_residuals(const iw_least_squares *problem, const double *solution)
{
    double sum = 0.0;
    for (size_t i = 0; i < problem->count; i++) {
        const double *row = problem->design + i * problem->terms;
        double residual = problem->values[i] - iw_dot_product(row, solution, problem->terms);
        sum += weight_of(problem, i) * residual * residual;
    }
    return sum;
}

bool iw_least_squares_solve(const iw_least_squares *problem, double *solution, double *covariance,
                            double *chi2)
{
    size_t terms = problem->terms;
    assert(terms <= IW_LEAST_SQUARES_TERMS_MAX);
    double normal[IW_LEAST_SQUARES_TERMS_MAX * IW_LEAST_SQUARES_TERMS_MAX] = {0};
    double right[IW_LEAST_SQUARES_TERMS_MAX] = {0};
    for (size_t i = 0; i < problem->count; i++) {
        const double *row = problem->design + i * terms;
        for (size_t j = 0; j < terms; j++) {
            double weighted = weight_of(problem, i) * row[j];
            right[j] += weighted * problem->values[i];
            for (size_t k = j; k < terms; k++) {
                normal[j * terms + k] += weighted * row[k];
            }
        }
    }
    if (problem->count < terms || !iw_cholesky_invert(normal, terms)) {
        return false;
    }
    for (size_t j = 0; j < terms; j++) {
        solution[j] = iw_dot_product(normal + j * terms, right, terms);
    }
    if (covariance != NULL) {
        memcpy(covariance, normal, terms * terms * sizeof *covariance);
    }
    double sum = squared_residuals(problem, solution);
    if (chi2 != NULL) {
        *chi2 = sum;
    }
    return isfinite(sum);
}
