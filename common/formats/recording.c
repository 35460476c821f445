#include "formats/recording.h"

#include "base/memory.h"
#include "formats/station_name.h"

enum {
    SURVEYED_EPOCHS = 4,
};

struct iw_cursor {
    const iw_recording *recording;
    iw_scanner scanner;
    void *decoder;
    iw_recording_header header;
    iw_time previous_time;      /* INT64_MIN at the first epoch */
    iw_epoch *present, *coming; /* NULL beyond the end */
    long present_line, coming_line;
    iw_epoch epochs[2];
};

static void read_coming(iw_cursor *self)
{
    self->coming = &self->epochs[self->present == &self->epochs[0]];
    self->coming_line = iw_scanner_line_number(&self->scanner);
    if (!self->recording->decoder->next(self->decoder, self->coming)) {
        self->coming = NULL;
    }
}

/* A damaged date that leaps ahead must not make all that follows look old. */
static bool is_out_of_order(const iw_cursor *self)
{
    iw_time time = self->present->time;
    iw_time floor = self->previous_time != INT64_MIN ? self->previous_time : self->header.stated_start - 1;
    return time <= self->previous_time ||
           (self->coming != NULL && self->coming->time < time && self->coming->time > floor);
}

void iw_cursor_advance(iw_cursor *self)
{
    self->previous_time = self->present != NULL ? self->present->time : self->previous_time;
    while (self->coming != NULL) {
        self->present = self->coming;
        self->present_line = self->coming_line;
        read_coming(self);
        if (!is_out_of_order(self)) {
            return;
        }
        char text[IW_TIME_TEXT_SIZE];
        iw_scanner_fault_at(&self->scanner, self->present_line, self->coming_line - self->present_line,
                            "the epoch %s is repeated or out of order; it is skipped",
                            iw_time_format(self->present->time, text));
    }
    self->present = NULL;
    iw_scanner_finish(&self->scanner);
}

/* With `orbits` this is the survey, which is quiet. */
static iw_cursor *start_cursor(const iw_recording *recording, iw_input *input, iw_orbit_store *orbits,
                               iw_error *error)
{
    iw_cursor *self = iw_allocate(1, sizeof *self);
    self->recording = recording;
    self->scanner.input = input;
    self->scanner.quiet = orbits != NULL;
    self->previous_time = INT64_MIN;
    self->decoder = recording->decoder->open(&self->scanner, &(iw_decoding){recording->date, orbits},
                                             &self->header, error);
    if (self->decoder == NULL) {
        free(self);
        return NULL;
    }
    read_coming(self);
    iw_cursor_advance(self);
    return self;
}

static void stop_cursor(iw_cursor *self)
{
    self->recording->decoder->destroy(self->decoder);
    free(self);
}

/* 0, 1, or 2 for more: the most bands on which one satellite has phase. */
static int count_bands(const iw_epoch *epoch)
{
    for (const iw_observation *one = epoch->observations; one < epoch->observations + epoch->count; one++) {
        for (size_t index = 1; index < one->signal_count; index++) {
            if (one->signals[index].name[1] != one->signals[0].name[1]) {
                return 2;
            }
        }
    }
    return epoch->count > 0;
}

static bool survey_epochs(iw_recording *self, iw_cursor *cursor, iw_error *error)
{
    if (cursor->present == NULL && self->decoder->why_empty != NULL) {
        return iw_scanner_fail(&cursor->scanner, error, self->decoder->why_empty(cursor->decoder));
    }
    if (cursor->present == NULL) {
        return cursor->scanner.fault_count > 0
                   ? iw_fail(error, "%s; no epoch remains", cursor->scanner.first_fault.message)
                   : iw_scanner_fail(&cursor->scanner, error,
                                     "the file ends after its header, with no epoch");
    }
    self->first_time = cursor->present->time;
    self->interval = INT64_MAX;
    int bands = 0;
    for (int count = 0; cursor->present != NULL && (count < SURVEYED_EPOCHS || bands < 2); count++) {
        if (count > 0 && cursor->present->time - cursor->previous_time < self->interval) {
            self->interval = cursor->present->time - cursor->previous_time;
        }
        bands = count_bands(cursor->present) > bands ? count_bands(cursor->present) : bands;
        iw_cursor_advance(cursor);
    }
    if (bands == 0 && cursor->scanner.fault_count > 0) {
        return iw_fail(error, "%s; no carrier phase remains", cursor->scanner.first_fault.message);
    }
    return bands == 2 ||
           iw_fail_at(error, iw_input_name(cursor->scanner.input), 0,
                      "%s, and a rate needs dual-frequency phase",
                      bands == 1 ? "single-frequency data: no satellite has carrier phase on two bands"
                                 : "no epoch holds any carrier phase");
}

bool iw_recording_survey(iw_recording *self, iw_input *input, iw_orbit_store *orbits, iw_error *error)
{
    iw_cursor *cursor = start_cursor(self, input, orbits, error);
    if (cursor == NULL) {
        return false;
    }
    bool is_usable = survey_epochs(self, cursor, error);
    while (self->decoder->why_empty != NULL && cursor->present != NULL) {
        iw_cursor_advance(cursor);
    }
    self->header = cursor->header;
    iw_station_name_choose(iw_input_base_name(input), self->header.marker, self->station);
    stop_cursor(cursor);
    return is_usable;
}

iw_cursor *iw_cursor_open(const iw_recording *recording, iw_error *error)
{
    iw_input *input = iw_input_open(recording->path, error);
    if (input == NULL) {
        return NULL;
    }
    for (size_t index = 0; index < recording->member_index; index++) {
        iw_input_next_member(input);
    }
    iw_cursor *self = start_cursor(recording, input, NULL, error);
    if (self == NULL) {
        iw_input_destroy(input);
    }
    return self;
}

void iw_cursor_destroy(iw_cursor *self)
{
    if (self != NULL) {
        iw_input *input = self->scanner.input;
        stop_cursor(self);
        iw_input_destroy(input);
    }
}

iw_epoch *iw_cursor_epoch(iw_cursor *self)
{
    return self->present;
}

bool iw_cursor_is_unbroken(const iw_cursor *self)
{
    iw_time interval = self->recording->interval;
    return self->present != NULL && self->previous_time != INT64_MIN &&
           self->present->time - self->previous_time - interval / 2 <= interval;
}

double iw_cursor_progress(const iw_cursor *self)
{
    return iw_input_progress(self->scanner.input);
}
