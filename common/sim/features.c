#include <string.h>

#include "base/memory.h"
#include "sim/draw.h"

static const struct {
    const char *name;
    unsigned bits;
} FEATURES[] = {
    {"trains", IW_HARD_TRAINS},     {"unequal-walls", IW_HARD_UNEQUAL_WALLS},
    {"ragged", IW_HARD_RAGGED},     {"tilted", IW_HARD_TILTED},
    {"curved", IW_HARD_CURVED},     {"changing", IW_HARD_CHANGING},
    {"uneven", IW_HARD_UNEVEN},     {"finite", IW_HARD_FINITE},
    {"close", IW_HARD_CLOSE},       {"all", IW_HARD_ALL},
    {"tall", IW_HARD_TALL},         {"newborn", IW_HARD_NEWBORN},
    {"westward", IW_HARD_WESTWARD}, {"reversing", IW_HARD_REVERSING},
    {"narrow", IW_HARD_NARROW},     {"beyond", IW_HARD_BEYOND},
};

static unsigned find_feature(const char *name, size_t length)
{
    for (size_t index = 0; index < IW_COUNT(FEATURES); index++) {
        if (strlen(FEATURES[index].name) == length && strncmp(name, FEATURES[index].name, length) == 0) {
            return FEATURES[index].bits;
        }
    }
    return 0;
}

bool iw_hard_features_parse(const char *text, unsigned *features, iw_error *error)
{
    do {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        unsigned bits = find_feature(text, length);
        if (bits == 0) {
            iw_error_set(error, "'%.*s' is not a feature; those are", (int)length, text);
            for (size_t index = 0; index < IW_COUNT(FEATURES); index++) {
                iw_error_set(error, "%s %s", error->message, FEATURES[index].name);
            }
            return false;
        }
        *features |= bits;
        text += length;
    } while (*text++ == ',');
    return true;
}
