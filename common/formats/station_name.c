#include "formats/station_name.h"

#include <ctype.h>
#include <string.h>

/* In a pattern 'x' is a letter or digit, 'a' a letter and '9' a digit. */
static bool starts_like(const char *text, const char *pattern)
{
    for (; *pattern != '\0'; pattern++, text++) {
        int letter = (unsigned char)*text;
        bool fits = letter == *pattern;
        fits |= (*pattern == 'x' || *pattern == 'a') && isalpha(letter);
        fits |= (*pattern == 'x' || *pattern == '9') && isdigit(letter);
        if (!fits) {
            return false;
        }
    }
    return true;
}

void iw_station_name_choose(const char *file_name, const char *marker, char name[IW_STATION_NAME_SIZE])
{
    bool is_standard = starts_like(file_name, "xxxx999x.99a") || starts_like(file_name, "xxxx999a99.99a") ||
                       starts_like(file_name, "xxxx99aaa_a_99999999999_");
    const char *source = !is_standard && starts_like(marker, "xxxx") ? marker : file_name;
    memcpy(name, "0000", IW_STATION_NAME_SIZE);
    for (size_t length = 0; length < IW_STATION_NAME_SIZE - 1 && *source != '\0' && *source != '.';
         source++) {
        if (isalnum((unsigned char)*source)) {
            name[length++] = (char)toupper((unsigned char)*source);
        }
    }
}
