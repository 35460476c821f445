/* The record: an SQLite file of every report, the feed, notes on what happened, and saved state.
 * docs/operations.md gives the schema. Writes gather in a transaction until iw_record_commit. */
#ifndef IW_NET_RECORD_RECORD_H
#define IW_NET_RECORD_RECORD_H

#include "engine/archive.h"
#include "engine/feed.h"
#include "net/station_codec.h"

enum {
    IW_RECORD_VERSION = 1
};

typedef struct iw_record iw_record;

typedef struct {
    iw_time time; /* when it was noted */
    const char *kind;
    const char *station; /* "" for none */
    iw_time from, to;    /* what it concerns; 0 where there is no such time */
    uint64_t count;
    const char *text;
} iw_note;

/* A writer makes the file if need be, and locks out other writers. Both refuse a newer schema. */
iw_record *iw_record_open(const char *path, bool writes, iw_error *error);
void iw_record_close(iw_record *self);

/* Writing. A failure shows at the commit. */

/* Whether the station has a report of that time, apart from one that came ahead of the clock. */
bool iw_record_has_report(iw_record *self, const char *station, iw_time time);
void iw_record_add_report(iw_record *self, const iw_report *report, iw_offer fate, iw_time received);
void iw_record_add_feed(iw_record *self, iw_time time, const char *topic, iw_bytes message);

/* It replaces any note of the same kind, station and `from`. */
void iw_record_add_note(iw_record *self, const iw_note *note);

/* How many of the reports that an agent dropped are not here. */
uint64_t iw_record_count_missing(iw_record *self, const char *station, const iw_loss *loss);

void iw_record_save_state(iw_record *self, const char *name, iw_time time, const char *text);

/* Deletes a slice of what came before `cutoff`. True if there may be more. */
bool iw_record_prune(iw_record *self, iw_time cutoff);

/* True once all since the last commit is on the disk. After a failure none of it is; the first success after
 * that notes the gap. */
bool iw_record_commit(iw_record *self, iw_time now);
bool iw_record_is_dirty(const iw_record *self);
bool iw_record_is_failing(const iw_record *self);

/* Reading. Rows come in order of time, from `from` up to but without `before`. */

typedef struct {
    iw_time from, before;
} iw_span;

typedef struct {
    iw_report report;
    const char *fate; /* "timely", "late" or "early" */
    iw_time received;
} iw_recorded_report;

bool iw_record_read_reports(iw_record *self, iw_span span, bool only_timely,
                            void (*visit)(void *context, const iw_recorded_report *row), void *context,
                            iw_error *error);
bool iw_record_read_feed(iw_record *self, iw_span span, iw_feed_handler visit, void *context,
                         iw_error *error);
bool iw_record_read_notes(iw_record *self, iw_span span, void (*visit)(void *context, const iw_note *note),
                          void *context, iw_error *error);

/* NULL where there is none. Release it with free(). */
char *iw_record_load_state(iw_record *self, const char *name, iw_time *time);

bool iw_record_is_empty(iw_record *self);

/* The timely reports. A fault in reading them is logged, and remembered. */
iw_archive iw_record_archive(iw_record *self);
bool iw_record_archive_failed(const iw_record *self);

#endif
