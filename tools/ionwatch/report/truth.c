#include "report/truth.h"

#include <jansson.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "engine/json.h"
#include "engine/name_table.h"
#include "gnss/place.h"
#include "gnss/satellite.h"

enum {
    FORMAT = 1
};

typedef struct {
    char station[IW_STATION_NAME_SIZE], sat[IW_SAT_TEXT_SIZE];
    iw_time first, last;
    double slope_mm_km; /* the steepest, with sign */
} crossing;

static void take_line(iw_name_table *crossings, json_t *line)
{
    const char *station = NULL;
    const char *sat = NULL;
    const char *time_text = NULL;
    int wall = 0;
    double slope_mm_km = 0.0;
    iw_time time = 0;
    if (json_unpack(line, "{s:s, s:s, s:s, s:{s:i, s:F}}", "station", &station, "sat", &sat, "time_gps",
                    &time_text, "wall", "id", &wall, "slope_mm_km", &slope_mm_km) != 0 ||
        !iw_time_parse(time_text, &time)) {
        return; /* a site's line, or one between walls */
    }
    char key[32];
    snprintf(key, sizeof key, "%.4s/%.3s/%d", station, sat, wall);
    crossing *known = iw_name_table_get(crossings, key, sizeof *known);
    snprintf(known->station, sizeof known->station, "%s", station);
    snprintf(known->sat, sizeof known->sat, "%s", sat);
    known->first = known->first != 0 ? known->first : time;
    known->last = time;
    known->slope_mm_km = fabs(slope_mm_km) > fabs(known->slope_mm_km) ? slope_mm_km : known->slope_mm_km;
}

static bool read_crossings(FILE *file, const char *path, iw_name_table *crossings, iw_error *error)
{
    char *text = NULL;
    size_t capacity = 0;
    bool good = true;
    for (long number = 1; good && getline(&text, &capacity, file) > 0; number++) {
        json_error_t cause;
        json_t *line = json_loads(text, 0, &cause);
        if (line == NULL) {
            good = text[strspn(text, " \r\n")] == '\0' || iw_fail_at(error, path, number, "%s", cause.text);
        } else if (number == 1 && json_integer_value(json_object_get(line, "format")) != FORMAT) {
            good = iw_fail_at(error, path, number, "is not a simulation's truth of format %d", FORMAT);
        } else {
            take_line(crossings, line);
        }
        json_decref(line);
    }
    free(text);
    return good;
}

static void write_crossings(const iw_name_table *crossings, FILE *stream)
{
    iw_json json = iw_json_start_line(stream, "truth");
    iw_json_open(&json, "crossings", '[');
    for (size_t i = 0; i < crossings->count; i++) {
        const crossing *each = crossings->entries[i].item;
        iw_json_open(&json, NULL, '{');
        iw_json_text(&json, "station", each->station);
        iw_json_text(&json, "sat", each->sat);
        iw_json_time(&json, "first_gps", each->first);
        iw_json_time(&json, "last_gps", each->last);
        iw_json_number(&json, "slope_mm_km", each->slope_mm_km, 1);
        iw_json_close(&json, '}');
    }
    iw_json_close(&json, ']');
    iw_json_end_line(&json);
}

bool iw_truth_write_crossings(iw_operands paths, FILE *stream, iw_error *error)
{
    bool good = true;
    for (size_t i = 0; good && i < paths.count; i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/truth.jsonl", paths.values[i]);
        FILE *file = fopen(path, "r");
        if (file != NULL) {
            iw_name_table crossings = {0};
            good = read_crossings(file, path, &crossings, error);
            write_crossings(&crossings, stream);
            iw_name_table_clear(&crossings);
            fclose(file);
        }
    }
    return good;
}
