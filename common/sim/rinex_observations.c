#include <stdarg.h>
#include <string.h>

#include "gnss/signal.h"
#include "sim/rinex_writer.h"

#define TYPES_PER_LINE 13
#define CHANNELS_PER_LINE 8
#define FIELD_WIDTH 16

void iw_rinex_write_line(FILE *stream, const char *label, const char *format, ...)
{
    char text[61];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fprintf(stream, "%-60s%s\n", text, label);
}

void iw_rinex_write_opening(FILE *stream, const char *kind, iw_time time, const char *comment)
{
    iw_calendar date = iw_time_to_calendar(time);
    iw_rinex_write_line(stream, "RINEX VERSION / TYPE", "%9.2f%11s%-20s%s", 3.04, "", kind, "M");
    iw_rinex_write_line(stream, "PGM / RUN BY / DATE", "%-40s%04d%02d%02d %02d%02d%02d GPS",
                        "ionwatch simulate", date.year, date.month, date.day, date.hour, date.minute,
                        (int)date.second);
    iw_rinex_write_line(stream, "COMMENT", "%s", comment);
}

/* RINEX 2 names no attribute, so the usual one for its code stands in. */
static char attribute_of(iw_system system, const iw_signal *signal)
{
    char band = signal->name[1];
    bool is_precise = signal->code_name[0] == 'P' || (signal->code_name[0] == '\0' && band == '2');
    if (signal->name[2] != '\0') {
        return signal->name[2];
    }
    if (system == IW_GLONASS) {
        return is_precise ? 'P' : 'C';
    }
    if (system == IW_GPS && is_precise) {
        return 'W';
    }
    return band == '1' ? 'C' : 'X';
}

/* Before RINEX 3.03, BeiDou's B1I was band 1. */
static void name_signal(iw_system system, const iw_signal *signal, char name[2])
{
    bool is_b1i = system == IW_BEIDOU && signal->frequency_hz == iw_band_frequency_hz(IW_BEIDOU, 2, 0);
    name[0] = (char)(is_b1i ? '2' : signal->name[1]);
    name[1] = attribute_of(system, signal);
}

/* The count of signals where it is not listed. */
static size_t find_signal(const iw_rinex_layout *self, iw_system system, const char name[2])
{
    size_t index = 0;
    while (index < self->signal_counts[system] && memcmp(self->signals[system][index], name, 2) != 0) {
        index++;
    }
    return index;
}

static void include_signal(iw_rinex_layout *self, iw_sat sat, const iw_signal *signal)
{
    iw_system system = iw_sat_system(sat);
    char name[2];
    name_signal(system, signal, name);
    size_t index = find_signal(self, system, name);
    if (index == self->signal_counts[system] && index < IW_RINEX_LAYOUT_SIGNALS_MAX) {
        memcpy(self->signals[system][self->signal_counts[system]++], name, 2);
    }
    if (system == IW_GLONASS && (name[0] == '1' || name[0] == '2')) {
        double centre_hz = iw_band_frequency_hz(system, name[0] - '0', 0);
        double spacing_hz = iw_band_frequency_hz(system, name[0] - '0', 1) - centre_hz;
        self->has_channel[iw_sat_number(sat) - 1] = true;
        self->channels[iw_sat_number(sat) - 1] = (int)lround((signal->frequency_hz - centre_hz) / spacing_hz);
    }
}

void iw_rinex_layout_include(iw_rinex_layout *self, const iw_epoch *epoch)
{
    if (self->epoch_count++ == 0) {
        self->first_time = epoch->time;
    }
    self->last_time = epoch->time;
    for (size_t index = 0; index < epoch->count; index++) {
        const iw_observation *observation = &epoch->observations[index];
        for (size_t signal = 0; signal < observation->signal_count; signal++) {
            include_signal(self, observation->sat, &observation->signals[signal]);
        }
    }
}

static void write_types(FILE *stream, const iw_rinex_layout *layout, iw_system system)
{
    size_t count = 2 * layout->signal_counts[system];
    for (size_t first = 0; first < count; first += TYPES_PER_LINE) {
        int width = first == 0 ? fprintf(stream, "%c  %3zu", iw_system_letter(system), count)
                               : fprintf(stream, "%6s", "");
        for (size_t index = first; index < count && index < first + TYPES_PER_LINE; index++) {
            width += fprintf(stream, " %c%.2s", index % 2 ? 'L' : 'C', layout->signals[system][index / 2]);
        }
        fprintf(stream, "%*sSYS / # / OBS TYPES\n", 60 - width, "");
    }
}

static void write_channels(FILE *stream, const iw_rinex_layout *layout)
{
    int slots[IW_SAT_NUMBER_MAX];
    int count = 0;
    for (int slot = 0; slot < IW_SAT_NUMBER_MAX; slot++) {
        if (layout->has_channel[slot]) {
            slots[count++] = slot;
        }
    }
    for (int first = 0; first < count; first += CHANNELS_PER_LINE) {
        int width = first == 0 ? fprintf(stream, "%3d ", count) : fprintf(stream, "%4s", "");
        for (int index = first; index < count && index < first + CHANNELS_PER_LINE; index++) {
            width += fprintf(stream, "R%02d %2d ", slots[index] + 1, layout->channels[slots[index]]);
        }
        fprintf(stream, "%*sGLONASS SLOT / FRQ #\n", 60 - width, "");
    }
}

static void write_header_time(FILE *stream, const char *label, iw_time time)
{
    iw_calendar date = iw_time_to_calendar(time);
    iw_rinex_write_line(stream, label, "%6d%6d%6d%6d%6d%13.7f%5sGPS", date.year, date.month, date.day,
                        date.hour, date.minute, date.second, "");
}

void iw_rinex_write_header(FILE *stream, const iw_rinex_layout *layout, const char *station,
                           iw_geodetic position, const char *comment)
{
    iw_vector position_m = iw_ecef_from_geodetic(position);
    iw_rinex_write_opening(stream, "OBSERVATION DATA", layout->first_time, comment);
    iw_rinex_write_line(stream, "MARKER NAME", "%s", station);
    iw_rinex_write_line(stream, "MARKER TYPE", "NON_PHYSICAL");
    iw_rinex_write_line(stream, "OBSERVER / AGENCY", "SIMULATED");
    iw_rinex_write_line(stream, "REC # / TYPE / VERS", "%-20sSIMULATED", "0");
    iw_rinex_write_line(stream, "ANT # / TYPE", "%-20sSIMULATED", "0");
    iw_rinex_write_line(stream, "APPROX POSITION XYZ", "%14.4f%14.4f%14.4f", position_m.x, position_m.y,
                        position_m.z);
    iw_rinex_write_line(stream, "ANTENNA: DELTA H/E/N", "%14.4f%14.4f%14.4f", 0.0, 0.0, 0.0);
    for (int system = 0; system < IW_SYSTEM_COUNT; system++) {
        write_types(stream, layout, (iw_system)system);
    }
    for (int system = 0; system < IW_SYSTEM_COUNT; system++) {
        if (layout->signal_counts[system] > 0) {
            iw_rinex_write_line(stream, "SYS / PHASE SHIFT", "%c", iw_system_letter((iw_system)system));
        }
    }
    write_channels(stream, layout);
    write_header_time(stream, "TIME OF FIRST OBS", layout->first_time);
    write_header_time(stream, "TIME OF LAST OBS", layout->last_time);
    iw_rinex_write_line(stream, "END OF HEADER", "%s", "");
}

/* A value that is absent, or too long for its columns, stays blank. */
static void put_value(char *field, double value)
{
    char text[32];
    if (isfinite(value) && snprintf(text, sizeof text, "%14.3f", value) == 14) {
        memcpy(field, text, 14); // NOLINT(bugprone-not-null-terminated-result): a field within a line
    }
}

static void write_observation(FILE *stream, const iw_rinex_layout *layout, const iw_observation *observation)
{
    iw_system system = iw_sat_system(observation->sat);
    char line[2 * FIELD_WIDTH * IW_RINEX_LAYOUT_SIGNALS_MAX];
    size_t length = layout->signal_counts[system] * 2 * FIELD_WIDTH;
    memset(line, ' ', length);
    for (size_t index = 0; index < observation->signal_count; index++) {
        const iw_signal *signal = &observation->signals[index];
        char name[2];
        name_signal(system, signal, name);
        size_t column = find_signal(layout, system, name);
        if (column < layout->signal_counts[system]) {
            char *fields = &line[column * 2 * FIELD_WIDTH];
            put_value(fields, signal->code_m);
            put_value(fields + FIELD_WIDTH, signal->phase_cycles);
            fields[FIELD_WIDTH + 14] = signal->lost_lock ? '1' : ' ';
        }
    }
    while (length > 0 && line[length - 1] == ' ') {
        length--;
    }
    char sat[IW_SAT_TEXT_SIZE];
    fprintf(stream, "%s%.*s\n", iw_sat_format(observation->sat, sat), (int)length, line);
}

void iw_rinex_write_epoch(FILE *stream, const iw_rinex_layout *layout, const iw_epoch *epoch)
{
    iw_calendar date = iw_time_to_calendar(epoch->time);
    fprintf(stream, "> %04d %02d %02d %02d %02d%11.7f  0%3zu\n", date.year, date.month, date.day, date.hour,
            date.minute, date.second, epoch->count);
    for (size_t index = 0; index < epoch->count; index++) {
        write_observation(stream, layout, &epoch->observations[index]);
    }
}
