#include "gnss/geomagnetic.h"

enum {
    DEGREE = 6
};
static const double REFERENCE_RADIUS_KM = 6371.2;

/* The Gauss coefficients g and h of IGRF-14 for 2025, in nT, by degree and then order. */
static const struct {
    double g, h;
} GAUSS[] = {{-29350, 0}, {-1410, 4546}, {-2556, 0}, {2951, -3134}, {1649, -814}, {1361, 0},   {-2404, -57},
             {1244, 238}, {453, -550},   {895, 0},   {800, 279},    {56, -134},   {-281, 212}, {12, -375},
             {-233, 0},   {369, 45},     {187, 220}, {-139, -123},  {-142, 43},   {21, 106},   {64, 0},
             {64, -18},   {77, 17},      {-116, 49}, {-41, -60},    {15, 11},     {-61, 73}};

/* The field is minus the gradient of a sum over Schmidt's semi-normalised Legendre functions. */
double iw_dip_latitude_deg(iw_vector point)
{
    double cosine = point.z; /* of the colatitude */
    double sine = fmax(hypot(point.x, point.y), 1e-9);
    double legendre[DEGREE + 1][DEGREE + 1] = {{1.0}};
    double turns[DEGREE + 1][2] = {{1.0, 0.0}}; /* the cosine and sine of each multiple of the longitude */
    double north = 0.0, east = 0.0, down = 0.0;
    double scale = pow(REFERENCE_RADIUS_KM / IW_SHELL_RADIUS_KM, 2.0);
    for (int n = 1, index = 0; n <= DEGREE; n++) {
        scale *= REFERENCE_RADIUS_KM / IW_SHELL_RADIUS_KM;
        turns[n][0] = (turns[n - 1][0] * point.x - turns[n - 1][1] * point.y) / sine;
        turns[n][1] = (turns[n - 1][1] * point.x + turns[n - 1][0] * point.y) / sine;
        for (int m = 0; m <= n; m++, index++) {
            double root = sqrt(n * n - m * m);
            double older = m + 2 <= n ? sqrt((n - 1) * (n - 1) - m * m) * legendre[n - 2][m] : 0.0;
            legendre[n][m] = m < n ? ((2 * n - 1) * cosine * legendre[n - 1][m] - older) / root
                                   : (n == 1 ? 1.0 : sqrt(1.0 - 0.5 / n)) * sine * legendre[n - 1][n - 1];
            double slope = (n * cosine * legendre[n][m] - root * legendre[n - 1][m]) / sine;
            double term = scale * (GAUSS[index].g * turns[m][0] + GAUSS[index].h * turns[m][1]);
            north += term * slope;
            east += scale * m * (GAUSS[index].g * turns[m][1] - GAUSS[index].h * turns[m][0]) *
                    legendre[n][m] / sine;
            down -= (n + 1) * term * legendre[n][m];
        }
    }
    return atan2(down, 2.0 * hypot(north, east)) / IW_RAD_PER_DEG;
}

static double dip_rise_deg(iw_vector point, iw_vector way)
{
    const double step_rad = 0.01;
    return iw_dip_latitude_deg(iw_unit(iw_add_scaled(point, step_rad, way))) -
           iw_dip_latitude_deg(iw_unit(iw_add_scaled(point, -step_rad, way)));
}

double iw_magnetic_east_deg(iw_vector point)
{
    iw_axes axes = iw_axes_at(point);
    return 90.0 + atan2(dip_rise_deg(point, axes.east), dip_rise_deg(point, axes.north)) / IW_RAD_PER_DEG;
}
