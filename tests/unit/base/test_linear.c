#include "check.h"

#include <math.h>

#include "base/linear.h"

/* The matrix is L L' for L = [2 0 0; 6 1 0; -8 5 3], and the right side is its product with (1, 2, 3). */
static void solves_and_inverts(void **state)
{
    (void)state;
    double factor[] = {4, 12, -16, 12, 37, -43, -16, -43, 98};
    double inverse[] = {4, 12, -16, 12, 37, -43, -16, -43, 98};
    const double right[] = {-20, -43, 192};
    double solution[] = {-20, -43, 192};
    assert_true(iw_cholesky_factor(factor, 3));
    assert_true(iw_cholesky_invert(inverse, 3));
    iw_cholesky_whiten(factor, 3, solution, 1);
    iw_cholesky_finish(factor, 3, solution, 1);
    for (size_t i = 0; i < 3; i++) {
        assert_near(solution[i], (double)i + 1, 1e-10);
        assert_near(iw_dot_product(inverse + 3 * i, right, 3), (double)i + 1, 1e-10);
    }
}

static void refuses_singular_and_non_finite_matrices(void **state)
{
    (void)state;
    assert_false(iw_cholesky_factor((double[]){1, 1, 1, 1 + 1e-14}, 2));
    assert_false(iw_cholesky_factor((double[]){1, 2, 2, 1}, 2));
    assert_false(iw_cholesky_factor((double[]){1, NAN, NAN, 1}, 2));
    assert_false(iw_cholesky_factor((double[]){INFINITY, 0, 0, 1}, 2));
}

/* The abscissae have zero weighted mean, so the textbook sums give each term apart. */
static void fits_a_weighted_line(void **state)
{
    (void)state;
    iw_least_squares problem = {(double[]){1, -1, 1, 0, 1, 1}, (double[]){0, 2, 2}, (double[]){1, 2, 1}, 3,
                                2};
    double solution[2], covariance[4], chi2 = 0;
    assert_true(iw_least_squares_solve(&problem, solution, covariance, &chi2));
    assert_near(solution[0], 1.5, 1e-12);
    assert_near(solution[1], 1.0, 1e-12);
    assert_near(covariance[0], 0.25, 1e-12);
    assert_near(covariance[3], 0.5, 1e-12);
    assert_near(chi2, 1.0, 1e-12);
    problem.design = (double[]){1, 0.1, 1, 0.1, 1, 0.1};
    assert_false(iw_least_squares_solve(&problem, solution, NULL, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(solves_and_inverts),
        cmocka_unit_test(refuses_singular_and_non_finite_matrices),
        cmocka_unit_test(fits_a_weighted_line),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
