/* Satellites as small integers that index arrays and sort as their RINEX 3 names do. */
#ifndef IW_GNSS_SATELLITE_H
#define IW_GNSS_SATELLITE_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    IW_BEIDOU,
    IW_GALILEO,
    IW_GPS,
    IW_QZSS,
    IW_GLONASS,
    IW_SYSTEM_COUNT,
} iw_system;

enum {
    IW_SAT_NUMBER_MAX = 64,
    IW_SAT_COUNT = IW_SYSTEM_COUNT * IW_SAT_NUMBER_MAX,
    IW_SAT_TEXT_SIZE = 4,
    IW_SATS_IN_VIEW_MAX = 128,
};

/* Always below IW_SAT_COUNT. */
typedef uint16_t iw_sat;

/* False for a system that ionwatch does not use, such as SBAS and NavIC. */
bool iw_system_from_letter(char letter, iw_system *system);
char iw_system_letter(iw_system system);

/* `number` as in RINEX 3, from 1. False where it is out of range. */
bool iw_sat_make(iw_system system, int number, iw_sat *sat);
bool iw_sat_parse(const char *text, iw_sat *sat);

/* Returns `text`. */
const char *iw_sat_format(iw_sat sat, char text[IW_SAT_TEXT_SIZE]);

static inline iw_system iw_sat_system(iw_sat sat)
{
    return (iw_system)(sat / IW_SAT_NUMBER_MAX);
}

static inline int iw_sat_number(iw_sat sat)
{
    return sat % IW_SAT_NUMBER_MAX + 1;
}

#endif
