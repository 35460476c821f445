/* Gathers the stations' reports into epochs. The caller tells it the time.
 *
 * Without a deadline it waits for every expected station, so the epochs depend only on what the stations
 * sent and never on when it arrived. With one, only the caller's clock moves the epoch forward, so a station
 * with a wild time cannot drag it. */
#ifndef IW_ENGINE_ALIGNER_H
#define IW_ENGINE_ALIGNER_H

#include "station/report.h"

enum {
    IW_ALIGNER_QUEUE_SIZE = 32, /* reports held for each station */
};

/* How far a report may be dated ahead of the caller's clock, and still be kept until its time comes. */
#define IW_CLOCK_TOLERANCE (5 * IW_SECOND)

#define IW_NO_EPOCH INT64_MAX

typedef struct iw_aligner iw_aligner;

typedef enum {
    IW_OFFER_FULL, /* not taken: offer it again after the next epoch */
    IW_OFFER_LATE,
    IW_OFFER_FUTURE,
    IW_OFFER_QUEUED,
    IW_OFFER_MALFORMED, /* only the engine finds this */
} iw_offer;

typedef struct {
    iw_time time;
    const iw_report *const *reports; /* sorted by station */
    size_t report_count;
} iw_aligned_epoch;

/* `deadline` is how long after an epoch its reports may arrive; with 0 there is none, and `now` is unused. */
iw_aligner *iw_aligner_new(iw_time deadline);
void iw_aligner_destroy(iw_aligner *self);

/* Names a station before it reports, and says that it will report no more. */
void iw_aligner_expect(iw_aligner *self, const char *station);
void iw_aligner_end(iw_aligner *self, const char *station);

/* Copies the report. */
iw_offer iw_aligner_offer(iw_aligner *self, const iw_report *report, iw_time now);

/* How many more of a station's reports fit. */
size_t iw_aligner_room(const iw_aligner *self, const char *station);

/* Whether the earliest epoch is ready. Its time is set either way: IW_NO_EPOCH if no report waits. */
bool iw_aligner_ready(const iw_aligner *self, iw_time now, iw_time *time);

/* Removes the earliest epoch; there must be one. It is valid until the next offer or take. */
iw_aligned_epoch iw_aligner_take(iw_aligner *self);

/* For an epoch that is recalled after a restart, as if it had been offered and taken. */
void iw_aligner_pass(iw_aligner *self, const iw_aligned_epoch *epoch);

/* Every station has ended, and every epoch has been taken. */
bool iw_aligner_finished(const iw_aligner *self);

/* Adds each station that has a report waiting. */
void iw_aligner_list_waiting(const iw_aligner *self, iw_places *stations);

/* How long a station with this interval may go without a report before it counts as silent. */
iw_time iw_silence_limit(double interval_s);

#endif
