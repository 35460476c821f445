#include "formats/rinex_record.h"

#include <string.h>

#include "gnss/signal.h"

bool iw_rinex_epoch_line_parse(const iw_rinex_header *header, const iw_line *line,
                               iw_rinex_epoch_line *parsed)
{
    bool is_old = header->kind.version < 300;
    size_t flag_column = is_old ? 28 : 31;
    char flag = iw_column(line, flag_column);
    if (iw_column(line, 0) != (is_old ? ' ' : '>') || flag < '0' || flag > '6' ||
        iw_column(line, flag_column - 1) != ' ' || iw_column(line, flag_column - 2) != ' ') {
        return false;
    }
    parsed->flag = flag - '0';
    bool is_event = parsed->flag > IW_RINEX_POWER_FAILURE;
    int count = 0;
    if (!(is_event && iw_columns_are_blank(line, flag_column + 1, 3)) &&
        (!iw_columns_integer(line, flag_column + 1, 3, &count) || count < 0)) {
        return false;
    }
    parsed->count = (size_t)count;
    if (is_event && iw_columns_are_blank(line, 1, flag_column - 1)) {
        return true;
    }
    if (!iw_columns_time(line, 1, is_old ? 2 : 5, 11, &parsed->time)) {
        return false;
    }
    parsed->time = iw_time_from_scale(header->time_scale, parsed->time);
    return true;
}

iw_rinex_sat_kind iw_rinex_sat_parse(const iw_line *line, size_t column, iw_sat *sat)
{
    char letter = iw_column(line, column);
    char tens = iw_column(line, column + 1);
    char units = iw_column(line, column + 2);
    if ((letter != ' ' && (letter < 'A' || letter > 'Z')) || (tens != ' ' && !iw_is_digit(tens)) ||
        !iw_is_digit(units)) {
        return IW_RINEX_SAT_DAMAGED;
    }
    iw_system system = IW_GPS;
    int number = (tens == ' ' ? 0 : 10 * (tens - '0')) + units - '0';
    bool is_used =
        (letter == ' ' || iw_system_from_letter(letter, &system)) && iw_sat_make(system, number, sat);
    return is_used ? IW_RINEX_SAT_USED : IW_RINEX_SAT_UNUSED;
}

/* A comment may quote an epoch line. */
static bool starts_next_epoch(const iw_rinex_file *self)
{
    iw_line line = self->scanner->line;
    iw_rinex_epoch_line parsed;
    if (self->header.is_compact && line.text[0] == '&') {
        return !iw_line_has_label(&line, "COMMENT");
    }
    return iw_rinex_epoch_line_parse(&self->header, &line, &parsed) && !iw_line_has_label(&line, "COMMENT");
}

bool iw_rinex_read_event(iw_rinex_file *self, size_t line_count)
{
    iw_scanner *scanner = self->scanner;
    iw_vector position_m = self->header.recording.position_m;
    for (size_t index = 0; index < line_count; index++) {
        bool has_line = iw_scanner_next(scanner);
        if (!has_line || starts_next_epoch(self)) {
            iw_scanner_fault(scanner, 0, "an event announces %zu lines but has %zu", line_count, index);
            scanner->is_held = has_line;
            break;
        }
        iw_error error;
        if (!iw_rinex_header_take_line(&self->header, scanner, &error)) {
            iw_scanner_fault(scanner, 0, "an event's header line cannot be used; the rest is skipped");
            return false;
        }
    }
    if (iw_length(position_m) > 0.0 &&
        iw_length(iw_difference(position_m, self->header.recording.position_m)) > 1e3) {
        iw_scanner_fault(scanner, 0, "an event moves the station by over 1 km; its first position is kept");
    }
    iw_rinex_header_settle(&self->header, scanner);
    return true;
}

void iw_rinex_begin_epoch(iw_rinex_file *self, iw_time time, iw_epoch *epoch)
{
    memset(self->is_listed, 0, sizeof self->is_listed);
    epoch->time = time;
    epoch->count = 0;
}

/* One of the two records is another satellite's, and nothing tells which. */
static void withdraw(iw_rinex_file *self, iw_sat sat, iw_epoch *epoch)
{
    char name[IW_SAT_TEXT_SIZE];
    iw_scanner_fault(self->scanner, 2, "%s appears twice in one epoch; both are skipped",
                     iw_sat_format(sat, name));
    for (size_t index = 0; index < epoch->count; index++) {
        if (epoch->observations[index].sat == sat) {
            epoch->observations[index] = epoch->observations[--epoch->count];
        }
    }
}

static void fill_signal(const iw_rinex_file *self, iw_sat sat, const iw_rinex_signal *plan, iw_signal *signal)
{
    const iw_rinex_layout *layout = &self->header.layouts[iw_sat_system(sat)];
    const int64_t *digits = self->values.digits;
    size_t phase = plan->phase_column;
    size_t code = plan->code_columns[digits[plan->code_columns[0]] != 0 ? 0 : 1];
    code = digits[code] != 0 ? code : IW_RINEX_NO_COLUMN;
    memcpy(signal->name, layout->types[phase], IW_SIGNAL_NAME_SIZE);
    memcpy(signal->code_name, layout->types[code], IW_SIGNAL_NAME_SIZE);
    signal->phase_cycles = (double)digits[phase] / layout->divisors[phase];
    signal->code_m = code != IW_RINEX_NO_COLUMN ? (double)digits[code] / layout->divisors[code] : NAN;
    /* Bit 0 alone is loss of lock; a blank has it clear too. */
    signal->lost_lock = (self->values.lock_flags[phase] & 1) != 0;
    signal->frequency_hz = plan->frequency_hz;
    if (plan->frequency_hz == 0.0) {
        int channel = self->header.recording.glonass_channels[iw_sat_number(sat) - 1];
        signal->frequency_hz = iw_band_frequency_hz(IW_GLONASS, plan->band, channel);
    }
}

void iw_rinex_add_observation(iw_rinex_file *self, iw_sat sat, bool lost_power, iw_epoch *epoch)
{
    if (self->is_listed[sat]) {
        withdraw(self, sat, epoch);
        return;
    }
    self->is_listed[sat] = true;
    if (epoch->count == IW_SATS_IN_VIEW_MAX) {
        iw_scanner_fault(self->scanner, 1, "more than %d satellites in one epoch", IW_SATS_IN_VIEW_MAX);
        return;
    }
    const iw_rinex_layout *layout = &self->header.layouts[iw_sat_system(sat)];
    iw_observation *observation = &epoch->observations[epoch->count];
    size_t count = 0;
    for (size_t index = 0; index < layout->signal_count && count < IW_SIGNALS_MAX; index++) {
        if (self->values.digits[layout->signals[index].phase_column] != 0) {
            fill_signal(self, sat, &layout->signals[index], &observation->signals[count]);
            observation->signals[count++].lost_lock |= lost_power;
        }
    }
    observation->sat = sat;
    observation->signal_count = count;
    epoch->count += count > 0;
}
