#include "report_epochs.h"

#include "base/memory.h"

typedef struct {
    iw_report report;
    iw_sample samples[IW_SATS_IN_VIEW_MAX];
} report_copy;

typedef struct {
    iw_epoch_handler take;
    void *context;
    report_copy *copies;
    const iw_report **pointers;
    size_t count, copy_capacity, pointer_capacity;
} gathering;

static void hand_over(gathering *self)
{
    self->pointers =
        iw_reserve(self->pointers, &self->pointer_capacity, self->count, sizeof(const iw_report *));
    for (size_t i = 0; i < self->count; i++) {
        self->copies[i].report.samples = self->copies[i].samples;
        self->pointers[i] = &self->copies[i].report;
    }
    self->take(self->context, &(iw_aligned_epoch){self->copies[0].report.time, self->pointers, self->count});
    self->count = 0;
}

static void gather(void *context, const iw_report *report)
{
    gathering *self = context;
    if (self->count > 0 && report->time != self->copies[0].report.time) {
        hand_over(self);
    }
    self->copies = iw_reserve(self->copies, &self->copy_capacity, self->count + 1, sizeof(report_copy));
    report_copy *copy = &self->copies[self->count++];
    copy->report = *report;
    for (size_t i = 0; i < report->sample_count; i++) {
        copy->samples[i] = report->samples[i];
    }
}

bool iw_report_epochs_read(const iw_station_input *input, iw_operands paths, iw_epoch_handler take,
                           void *context, iw_error *error)
{
    gathering self = {.take = take, .context = context};
    iw_station_input by_time = *input;
    by_time.reports.by_station = false;
    by_time.reports.needs_geometry = true;
    bool read = iw_station_input_read(&by_time, paths, gather, &self, error);
    if (read && self.count > 0) {
        hand_over(&self);
    }
    free(self.copies);
    free(self.pointers);
    return read;
}
