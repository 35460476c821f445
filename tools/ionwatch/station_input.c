#include "station_input.h"

#include <ctype.h>
#include <string.h>

#include "gradient/profile.h"

static bool parse_station(void *context, const char *value, iw_error *error)
{
    iw_station_input *self = context;
    bool fits = strlen(value) == IW_STATION_NAME_SIZE - 1;
    for (size_t i = 0; fits && value[i] != '\0'; i++) {
        self->station[i] = (char)toupper((unsigned char)value[i]);
    }
    self->reports.dataset.only_station = self->station;
    return (fits && iw_station_name_is_valid(self->station)) ||
           iw_fail(error, "a station's name is four letters or digits, not '%s'", value);
}

const iw_option *iw_station_input_table(iw_station_input *self)
{
    self->table[0] =
        (iw_option){"station", "NAME", "read only this station", .parse = parse_station, .context = self};
    self->table[1] = (iw_option){"profile", "NAME|FILE", "positions for stations whose files give none",
                                 .text = &self->profile};
    self->table[2] = iw_date_option(&self->reports.dataset.date);
    return self->table;
}

bool iw_station_input_read(const iw_station_input *self, iw_operands paths,
                           void (*take)(void *context, const iw_report *report), void *context,
                           iw_error *error)
{
    iw_profile *profile = iw_profile_load(self->profile != NULL ? self->profile : "world", error);
    if (profile == NULL) {
        return false;
    }
    iw_reports_options options = self->reports;
    options.dataset.known_positions = &profile->stations;
    bool done = iw_reports_each(paths, &options, take, context, error);
    iw_profile_destroy(profile);
    return done;
}
