#include "station_input.h"

#include "gradient/profile.h"

static bool parse_station(void *context, const char *value, iw_error *error)
{
    iw_station_input *self = context;
    self->reports.dataset.only_station = self->station;
    return iw_station_name_parse(self->station, value, error);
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

iw_usage iw_station_input_usage(iw_station_input *self, const iw_option *options, const char *synopsis,
                                const char *description)
{
    return (iw_usage){.synopsis = synopsis,
                      .description = description,
                      .tables = {options, iw_station_input_table(self)},
                      .operand_name = "PATH",
                      .operands_min = 1};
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
