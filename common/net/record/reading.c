#include <stdio.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/report_check.h"
#include "net/feed_codec.h"
#include "net/record/database.h"
#include "net/service.h"

enum {
    ROWS_BETWEEN_WATCHDOG_FEEDS = 1024
};

/* The first column of each query is the time. A reader returns false, with a cause, for a damaged row. */
typedef struct {
    bool (*read)(void *visitor, sqlite3_stmt *row, iw_arena *arena, iw_error *cause);
    void *visitor;
} row_reader;

typedef struct {
    union {
        void (*report)(void *context, const iw_recorded_report *row);
        void (*note)(void *context, const iw_note *note);
        iw_feed_handler feed;
        iw_report_visitor archived;
    };
    void *context;
} visitor;

/* With a statement of its own, since a visitor may read the record too. Damage costs only its row. */
static bool read_rows(iw_record *self, const char *sql, iw_span span, row_reader reader, iw_error *error)
{
    sqlite3_stmt *query = NULL;
    if (sqlite3_prepare_v2(self->database, sql, -1, &query, NULL) != SQLITE_OK) {
        return iw_record_fail(self, "read", error);
    }
    sqlite3_bind_int64(query, 1, span.from);
    sqlite3_bind_int64(query, 2, span.before);
    bool whole = true;
    int status = sqlite3_step(query);
    for (size_t count = 1; status == SQLITE_ROW; status = sqlite3_step(query), count++) {
        iw_arena arena = {0};
        iw_error cause;
        if (!reader.read(reader.visitor, query, &arena, &cause) && whole) {
            whole = iw_fail_at(error, self->path, 0, "the row with time_gps_ns %lld is damaged: %s",
                               sqlite3_column_int64(query, 0), cause.message);
        }
        iw_arena_clear(&arena);
        if (count % ROWS_BETWEEN_WATCHDOG_FEEDS == 0) {
            iw_watchdog_feed();
        }
    }
    whole = (status == SQLITE_DONE || iw_record_fail(self, "read", error)) && whole;
    sqlite3_finalize(query);
    return whole;
}

static const char *text_at(sqlite3_stmt *row, int column)
{
    const unsigned char *text = sqlite3_column_text(row, column);
    return text != NULL ? (const char *)text : "";
}

static iw_bytes bytes_at(sqlite3_stmt *row, int column)
{
    const uint8_t *data = sqlite3_column_blob(row, column);
    return (iw_bytes){data, (size_t)sqlite3_column_bytes(row, column)};
}

static bool read_report(void *context, sqlite3_stmt *row, iw_arena *arena, iw_error *cause)
{
    const visitor *caller = context;
    iw_recorded_report found = {.fate = text_at(row, 2), .received = sqlite3_column_int64(row, 3)};
    if (!iw_decode_report(bytes_at(row, 4), arena, &found.report, cause) ||
        !iw_report_check(&found.report, cause)) {
        return false;
    }
    if (!iw_station_name_is_valid(text_at(row, 1)) || found.report.time != sqlite3_column_int64(row, 0)) {
        return iw_fail(cause, "its station or its time is not valid");
    }
    snprintf(found.report.station, sizeof found.report.station, "%s", text_at(row, 1));
    caller->report(caller->context, &found);
    return true;
}

bool iw_record_read_reports(iw_record *self, iw_span span, bool only_timely,
                            void (*visit)(void *context, const iw_recorded_report *row), void *context,
                            iw_error *error)
{
    char sql[256];
    snprintf(sql, sizeof sql,
             "SELECT time_gps_ns, station, fate, received_gps_ns, message FROM reports"
             " WHERE time_gps_ns >= ? AND time_gps_ns < ? %s ORDER BY time_gps_ns, station",
             only_timely ? "AND fate = 'timely'" : "");
    visitor caller = {.report = visit, .context = context};
    return read_rows(self, sql, span, (row_reader){read_report, &caller}, error);
}

static bool read_feed(void *context, sqlite3_stmt *row, iw_arena *arena, iw_error *cause)
{
    const visitor *caller = context;
    iw_envelope envelope;
    iw_feed_record record;
    iw_decoded decoded = iw_decode_feed(bytes_at(row, 1), arena, &envelope, &record, cause);
    if (decoded == IW_DECODED_RECORD) {
        caller->feed(caller->context, &record);
    }
    return decoded != IW_DECODED_MALFORMED;
}

bool iw_record_read_feed(iw_record *self, iw_span span, iw_feed_handler visit, void *context, iw_error *error)
{
    visitor caller = {.feed = visit, .context = context};
    return read_rows(self,
                     "SELECT time_gps_ns, message FROM feed WHERE time_gps_ns >= ? AND time_gps_ns < ?"
                     " ORDER BY time_gps_ns, id",
                     span, (row_reader){read_feed, &caller}, error);
}

static iw_time time_at(sqlite3_stmt *row, int column)
{
    iw_time time = sqlite3_column_int64(row, column);
    return iw_time_is_plausible(time) ? time : 0;
}

static bool read_note(void *context, sqlite3_stmt *row, iw_arena *arena, iw_error *cause)
{
    (void)arena;
    (void)cause;
    const visitor *caller = context;
    caller->note(caller->context,
                 &(iw_note){time_at(row, 0), text_at(row, 1), text_at(row, 2), time_at(row, 3),
                            time_at(row, 4), (uint64_t)sqlite3_column_int64(row, 5), text_at(row, 6)});
    return true;
}

bool iw_record_read_notes(iw_record *self, iw_span span, void (*visit)(void *context, const iw_note *note),
                          void *context, iw_error *error)
{
    visitor caller = {.note = visit, .context = context};
    /* A note belongs to every span that it concerns, whenever it was written. */
    return read_rows(
        self,
        "SELECT time_gps_ns, kind, station, from_gps_ns, to_gps_ns, count, text FROM notes"
        " WHERE max(from_gps_ns, to_gps_ns) >= ? AND from_gps_ns < ? ORDER BY time_gps_ns, rowid",
        span, (row_reader){read_note, &caller}, error);
}

char *iw_record_load_state(iw_record *self, const char *name, iw_time *time)
{
    sqlite3_stmt *query = iw_record_statement(self, "SELECT time_gps_ns, json FROM state WHERE name = ?");
    char *text = NULL;
    if (query != NULL && sqlite3_bind_text(query, 1, name, -1, SQLITE_STATIC) == SQLITE_OK &&
        sqlite3_step(query) == SQLITE_ROW) {
        *time = time_at(query, 0);
        text = iw_duplicate_text(text_at(query, 1));
    }
    sqlite3_reset(query);
    return text;
}

bool iw_record_is_empty(iw_record *self)
{
    sqlite3_stmt *query = iw_record_statement(self, "SELECT 1 FROM reports LIMIT 1");
    bool empty = query != NULL && sqlite3_step(query) == SQLITE_DONE;
    sqlite3_reset(query);
    return empty;
}

static void visit_archived(void *context, const iw_recorded_report *row)
{
    const visitor *caller = context;
    caller->archived(caller->context, &row->report);
}

static void read_archive(void *store, iw_time from, iw_time before, iw_report_visitor visit, void *context)
{
    iw_record *self = store;
    visitor caller = {.archived = visit, .context = context};
    iw_error error;
    if (!iw_record_read_reports(self, (iw_span){from, before}, true, visit_archived, &caller, &error)) {
        self->archive_failed = true;
        iw_log_event(IW_LOG_ERROR, "record-damaged", NULL, "%s", error.message);
    }
}

iw_archive iw_record_archive(iw_record *self)
{
    return (iw_archive){read_archive, self};
}

bool iw_record_archive_failed(const iw_record *self)
{
    return self->archive_failed;
}
