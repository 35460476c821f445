/* Small dense symmetric systems, solved by LAPACKE. Matrices are row after row, and the caller supplies them.
 */
#ifndef IW_BASE_LINEAR_H
#define IW_BASE_LINEAR_H

#include <stdbool.h>
#include <stddef.h>

enum {
    IW_LEAST_SQUARES_TERMS_MAX = 12
};

/* Replaces a symmetric matrix by its factor L, where matrix = L L'. Reads only [row][column >= row].
 * False where it is not finite, not positive definite, or so near singular that a solution would be noise. */
bool iw_cholesky_factor(double *matrix, size_t size);

/* Each takes `vector_count` vectors of `size` numbers, one after the other, and works in place.
 * `whiten` gives inverse(L) v, so that the dot product of two whitened vectors is u' inverse(matrix) v.
 * `finish` turns a whitened vector into inverse(matrix) v. */
void iw_cholesky_whiten(const double *factor, size_t size, double *vectors, size_t vector_count);
void iw_cholesky_finish(const double *factor, size_t size, double *vectors, size_t vector_count);

/* Inverts a symmetric matrix in place. False as for iw_cholesky_factor. */
bool iw_cholesky_invert(double *matrix, size_t size);

double iw_dot_product(const double *a, const double *b, size_t size);

typedef struct {
    const double *design; /* `count` rows of `terms` numbers */
    const double *values;
    const double *weights; /* inverse variances; NULL for ones */
    size_t count;
    size_t terms; /* at most IW_LEAST_SQUARES_TERMS_MAX */
} iw_least_squares;

/* `solution` takes `terms` numbers and `covariance` their square; it is not scaled by the residuals.
 * `chi2` is the weighted sum of squared residuals. Either of those two may be NULL.
 * False where the rows do not determine every term. */
bool iw_least_squares_solve(const iw_least_squares *problem, double *solution, double *covariance,
                            double *chi2);

#endif
