#include "gnss/signal.h"
#include "sim/rinex_writer.h"

#define BEIDOU_LAG (14 * IW_SECOND)
#define BEIDOU_FIRST_WEEK 1356
#define GALILEO_INAV_SOURCES 517.0 /* E1-B and E5b, with the clock of that pair */

static void write_values(FILE *stream, const double *values, int count)
{
    for (int index = 0; index < count; index++) {
        /* The first line has three values after its date; the others have four after an indent. */
        fprintf(stream, "%s%19.12E", index % 4 == 3 ? "\n    " : "", values[index]);
    }
    fputc('\n', stream);
}

/* `reference` is on the system's own clock. */
static void write_record(FILE *stream, const iw_sim_satellite *satellite, iw_time reference)
{
    iw_system system = iw_sat_system(satellite->sat);
    double time_s = iw_time_to_seconds(reference + (system == IW_BEIDOU ? BEIDOU_LAG : 0));
    double of_week_s = iw_time_to_seconds(reference % IW_WEEK);
    int64_t week = reference / IW_WEEK - (system == IW_BEIDOU ? BEIDOU_FIRST_WEEK : 0);
    double issue = (double)(reference / IW_HOUR % 24 + 1);
    double anomaly_rad = remainder(satellite->anomaly_rad + satellite->motion_rad_s * time_s, 2.0 * M_PI);
    double node_rad =
        remainder(satellite->node_rad - satellite->earth_rate_rad_s * (time_s - of_week_s), 2.0 * M_PI);
    double group_delay_s = satellite->code_biases_m[0] / IW_LIGHT_SPEED_M_S;
    double accuracy_m = system == IW_GALILEO ? 3.12 : 2.0;
    double after_group_delay = system == IW_GPS ? issue : (system == IW_GALILEO ? group_delay_s : 0.0);
    /* clang-format off */
    const double values[] = {
        0.0, 0.0, 0.0,
        issue, 0.0, 0.0, anomaly_rad,
        0.0, 0.0, 0.0, sqrt(satellite->radius_m),
        of_week_s, 0.0, node_rad, 0.0,
        satellite->inclination_rad, 0.0, 0.0, 0.0,
        0.0, system == IW_GALILEO ? GALILEO_INAV_SOURCES : 0.0, (double)week, 0.0,
        accuracy_m, 0.0, group_delay_s, after_group_delay,
        of_week_s, system == IW_GPS ? 4.0 : 0.0,
    };
    /* clang-format on */
    iw_calendar date = iw_time_to_calendar(reference);
    char sat[IW_SAT_TEXT_SIZE];
    fprintf(stream, "%s %04d %02d %02d %02d 00 00", iw_sat_format(satellite->sat, sat), date.year, date.month,
            date.day, date.hour);
    write_values(stream, values, sizeof values / sizeof *values);
}

void iw_rinex_write_navigation(FILE *stream, const iw_constellation *constellation, iw_time start,
                               iw_time end)
{
    iw_rinex_write_opening(stream, "N: GNSS NAV DATA", start,
                           "SIMULATED: nominal orbits, not those of this day");
    iw_rinex_write_line(stream, "END OF HEADER", "%s", "");
    /* Some programs take only records from before the epoch. */
    iw_time first = start < IW_HOUR ? 0 : start - start % IW_HOUR - IW_HOUR;
    for (iw_time reference = first; reference < end + IW_HOUR; reference += IW_HOUR) {
        for (size_t index = 0; index < constellation->count; index++) {
            write_record(stream, &constellation->satellites[index], reference);
        }
    }
}
