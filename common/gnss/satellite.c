#include "gnss/satellite.h"

#include <ctype.h>

static const char LETTERS[IW_SYSTEM_COUNT] = {'C', 'E', 'G', 'J', 'R'};

bool iw_system_from_letter(char letter, iw_system *system)
{
    for (iw_system one = 0; one < IW_SYSTEM_COUNT; one++) {
        if (LETTERS[one] == letter) {
            *system = one;
            return true;
        }
    }
    return false;
}

char iw_system_letter(iw_system system)
{
    return LETTERS[system];
}

bool iw_sat_make(iw_system system, int number, iw_sat *sat)
{
    if (number < 1 || number > IW_SAT_NUMBER_MAX) {
        return false;
    }
    *sat = (iw_sat)((int)system * IW_SAT_NUMBER_MAX + number - 1);
    return true;
}

bool iw_sat_parse(const char *text, iw_sat *sat)
{
    iw_system system = IW_GPS;
    return iw_system_from_letter(text[0], &system) && isdigit((unsigned char)text[1]) &&
           isdigit((unsigned char)text[2]) && text[3] == '\0' &&
           iw_sat_make(system, 10 * (text[1] - '0') + text[2] - '0', sat);
}

const char *iw_sat_format(iw_sat sat, char text[IW_SAT_TEXT_SIZE])
{
    text[0] = iw_system_letter(iw_sat_system(sat));
    text[1] = (char)('0' + iw_sat_number(sat) / 10);
    text[2] = (char)('0' + iw_sat_number(sat) % 10);
    text[3] = '\0';
    return text;
}
