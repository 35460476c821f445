#include "formats/content.h"

#include <ctype.h>
#include <string.h>

#include "base/memory.h"
#include "formats/orbit_files.h"
#include "formats/pasted_text.h"
#include "formats/stream/stream.h"

enum {
    OPENING_SIZE = 512,
};

static iw_content rinex_content(const char *line)
{
    int file_type = toupper((unsigned char)line[20]);
    if (file_type == 'O') {
        return (iw_content){.description = "RINEX observations", .decoder = &IW_RINEX_DECODER};
    }
    bool is_clock = strncasecmp(line + 20, "CL", 2) == 0 || (file_type == 'C' && line[21] == ' ');
    if (strchr("NGELJC", file_type) != NULL && !is_clock) {
        return (iw_content){.description = "RINEX navigation", .read_orbits = iw_rinex_navigation_read};
    }
    if (strchr("CMHBI", file_type) != NULL) { /* clocks, weather, SBAS orbits and messages, NavIC orbits */
        return (iw_content){.description = "RINEX with neither observations nor orbits that are used"};
    }
    return (iw_content){.description = "RINEX of no known type; see column 21 of its first line",
                        .is_foreign = true};
}

static const char *start_of_line(const char *text, const char *place)
{
    while (place > text && place[-1] != '\n' && place[-1] != '\r') {
        place--;
    }
    return place;
}

static bool is_sp3(const char *text)
{
    text += strspn(text, " \r\n");
    return text[0] == '#' && text[1] != '\0' &&
           (strstr(text, "\n## ") != NULL || strstr(text, "\r## ") != NULL) && text[2] != '\0' &&
           strchr("PV ", text[2]) != NULL && isdigit((unsigned char)text[3]);
}

static iw_content other_content(const char *text, const char *bytes, size_t size)
{
    static const struct {
        const char *mark, *description;
    } KINDS[] = {
        {"IONEX VERSION / TYPE", "an IONEX map"},
        {"%=BIA", "a file of biases"},
        {"DCB SOLUTION", "a file of biases"},
        {"ANTEX VERSION / SYST", "a file of antenna models"},
    };
    for (size_t index = 0; index < IW_COUNT(KINDS); index++) {
        if (strstr(text, KINDS[index].mark) != NULL) {
            return (iw_content){.description = KINDS[index].description};
        }
    }
    if (iw_stream_is_recognised(bytes, size)) {
        return (iw_content){.description = "RTCM 3, UBX or SBF", .decoder = &IW_STREAM_DECODER};
    }
    const char *description = "not RINEX observations, RINEX navigation, SP3, RTCM 3, UBX or SBF";
    if (strncmp(text, "\xff\xfe", 2) == 0 || strncmp(text, "\xfe\xff", 2) == 0) {
        description = IW_UTF16_NOT_READ;
    } else if (strstr(text, "RINEX") != NULL && iw_has_no_break_space(text, strlen(text))) {
        description = "RINEX with " IW_NO_BREAK_SPACES;
    } else if (strstr(text, "SOURCETABLE") != NULL || strstr(text, "gnss/sourcetable") != NULL ||
               strstr(text, "\nSTR;") != NULL) {
        description = "an NTRIP caster's source table, and not GNSS data";
    } else if (strcasestr(text, "<html") != NULL) {
        description = "a web page, perhaps from a failed download, and not GNSS data";
    }
    return (iw_content){.description = description, .is_foreign = true};
}

iw_content iw_content_of(iw_input *input)
{
    const char *bytes = NULL;
    size_t size = iw_input_peek(input, &bytes);
    if (size == 0) {
        return (iw_content){.description = "empty", .is_foreign = true};
    }
    char opening[OPENING_SIZE + 1] = {0};
    memcpy(opening, bytes, size < OPENING_SIZE ? size : OPENING_SIZE);
    const char *text = opening + (strncmp(opening, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
    if (strstr(text, "RINEX") != NULL && iw_has_no_break_space(text, strcspn(text, "\r\n"))) {
        return other_content(text, bytes, size);
    }
    const char *label = strstr(text, "RINEX VERSION / TYPE");
    if (label != NULL && label - start_of_line(text, label) >= 60) {
        return rinex_content(start_of_line(text, label));
    }
    if (strstr(text, "CRINEX VERS   / TYPE") != NULL) {
        return (iw_content){.description = "RINEX observations", .decoder = &IW_RINEX_DECODER};
    }
    return is_sp3(text) ? (iw_content){.description = "SP3", .read_orbits = iw_sp3_read}
                        : other_content(text, bytes, size);
}
