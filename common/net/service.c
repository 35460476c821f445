#include "net/service.h"

#include <ctype.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>

#include "base/number.h"
#include "gnss/place.h"

bool iw_speed_parse(void *speed, const char *text, iw_error *error)
{
    double *value = speed;
    *value = 0.0;
    return strcmp(text, "max") == 0 || (iw_number_parse(text, value) && *value > 0.0) ||
           iw_fail(error, "'%s' is neither a positive number nor max", text);
}

bool iw_station_name_parse(void *name, const char *text, iw_error *error)
{
    char *letters = name;
    bool fits = strlen(text) == IW_STATION_NAME_SIZE - 1;
    for (size_t i = 0; fits && i < IW_STATION_NAME_SIZE; i++) {
        letters[i] = (char)toupper((unsigned char)text[i]);
    }
    return (fits && iw_station_name_is_valid(letters)) ||
           iw_fail(error, "a station's name is four letters or digits, not '%s'", text);
}

iw_option iw_supervised_option(bool *supervised)
{
    return (iw_option){"supervised", NULL, "stop with the parent process, and exit 1 unless the work is done",
                       .flag = supervised};
}

void iw_follow_parent(void)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}
