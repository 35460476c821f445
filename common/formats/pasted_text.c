#include "formats/pasted_text.h"

#include <string.h>

bool iw_has_no_break_space(const char *text, size_t length)
{
    return length > 0 && memmem(text, length, "\xC2\xA0", 2) != NULL;
}

void iw_make_plain(char *text)
{
    static const char *const SWAPS[][2] = {
        {"\xEF\xBB\xBF", ""}, {"\xE2\x80\x8B", ""}, {"\xC2\xA0", " "}, {"\xE2\x88\x92", "-"}};
    for (size_t i = 0; i < sizeof SWAPS / sizeof SWAPS[0]; i++) {
        for (char *found = text; (found = strstr(found, SWAPS[i][0])) != NULL;) {
            const char *rest = found + strlen(SWAPS[i][0]);
            memmove(mempcpy(found, SWAPS[i][1], strlen(SWAPS[i][1])), rest, strlen(rest) + 1);
        }
    }
}
