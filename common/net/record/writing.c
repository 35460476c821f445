#include <string.h>

#include "base/log.h"
#include "net/record/database.h"

enum {
    PRUNED_AT_ONCE = 500
};

static void fail(iw_record *self)
{
    if (!self->failed) {
        self->failed = true;
        iw_record_fail(self, "write", &self->cause);
    }
}

/* NULL once the transaction has failed: SQLite may have ended it, and later writes would stand alone. */
static sqlite3_stmt *start(iw_record *self, const char *sql)
{
    if (!self->dirty && sqlite3_exec(self->database, "BEGIN IMMEDIATE", NULL, NULL, NULL) != SQLITE_OK) {
        fail(self);
    }
    self->dirty = true;
    sqlite3_stmt *statement = self->failed ? NULL : iw_record_statement(self, sql);
    if (statement == NULL) {
        fail(self);
    }
    return statement;
}

static void finish(iw_record *self, sqlite3_stmt *statement)
{
    if (sqlite3_step(statement) != SQLITE_DONE) {
        fail(self);
    }
    sqlite3_reset(statement);
}

/* Between two times, and without either. */
static uint64_t count_reports(iw_record *self, const char *station, iw_time after, iw_time before)
{
    sqlite3_stmt *query = iw_record_statement(self, "SELECT count(*) FROM reports WHERE time_gps_ns > ? AND"
                                                    " time_gps_ns < ? AND station = ? AND fate != 'early'");
    if (query == NULL) {
        return 0;
    }
    sqlite3_bind_int64(query, 1, after);
    sqlite3_bind_int64(query, 2, before);
    sqlite3_bind_text(query, 3, station, -1, SQLITE_STATIC);
    uint64_t count = sqlite3_step(query) == SQLITE_ROW ? (uint64_t)sqlite3_column_int64(query, 0) : 0;
    sqlite3_reset(query);
    return count;
}

bool iw_record_has_report(iw_record *self, const char *station, iw_time time)
{
    return time > 0 && time < INT64_MAX && count_reports(self, station, time - 1, time + 1) > 0;
}

uint64_t iw_record_count_missing(iw_record *self, const char *station, const iw_loss *loss)
{
    /* Without a start, the count would take in the reports of earlier runs. */
    uint64_t here = loss->after != 0 ? count_reports(self, station, loss->after, loss->before) : 0;
    return loss->count > here ? loss->count - here : 0;
}

void iw_record_add_report(iw_record *self, const iw_report *report, iw_offer fate, iw_time received)
{
    sqlite3_stmt *insert = start(self, "INSERT OR IGNORE INTO reports VALUES (NULL, ?, ?, ?, ?, ?)");
    if (insert != NULL) {
        const char *fate_name = fate == IW_OFFER_QUEUED   ? "timely"
                                : fate == IW_OFFER_FUTURE ? "early"
                                                          : "late";
        self->buffer.size = 0;
        iw_encode_report(&self->buffer, report);
        sqlite3_bind_int64(insert, 1, report->time);
        sqlite3_bind_text(insert, 2, report->station, -1, SQLITE_STATIC);
        sqlite3_bind_text(insert, 3, fate_name, -1, SQLITE_STATIC);
        sqlite3_bind_int64(insert, 4, received);
        sqlite3_bind_blob64(insert, 5, self->buffer.data, self->buffer.size, SQLITE_STATIC);
        finish(self, insert);
    }
}

void iw_record_add_feed(iw_record *self, iw_time time, const char *topic, iw_bytes message)
{
    sqlite3_stmt *insert = start(self, "INSERT INTO feed VALUES (NULL, ?, ?, ?)");
    if (insert != NULL) {
        sqlite3_bind_int64(insert, 1, time);
        sqlite3_bind_text(insert, 2, topic, -1, SQLITE_STATIC);
        sqlite3_bind_blob64(insert, 3, message.data, message.size, SQLITE_STATIC);
        finish(self, insert);
    }
}

void iw_record_add_note(iw_record *self, const iw_note *note)
{
    sqlite3_stmt *insert = start(self, "INSERT OR REPLACE INTO notes VALUES (?, ?, ?, ?, ?, ?, ?)");
    if (insert != NULL) {
        sqlite3_bind_int64(insert, 1, note->time);
        sqlite3_bind_text(insert, 2, note->kind, -1, SQLITE_STATIC);
        sqlite3_bind_text(insert, 3, note->station, -1, SQLITE_STATIC);
        sqlite3_bind_int64(insert, 4, note->from);
        sqlite3_bind_int64(insert, 5, note->to);
        sqlite3_bind_int64(insert, 6, (int64_t)note->count);
        sqlite3_bind_text(insert, 7, note->text, -1, SQLITE_STATIC);
        finish(self, insert);
    }
}

void iw_record_save_state(iw_record *self, const char *name, iw_time time, const char *text)
{
    sqlite3_stmt *insert = start(self, "INSERT OR REPLACE INTO state VALUES (?, ?, ?)");
    if (insert != NULL) {
        sqlite3_bind_text(insert, 1, name, -1, SQLITE_STATIC);
        sqlite3_bind_int64(insert, 2, time);
        sqlite3_bind_text(insert, 3, text, -1, SQLITE_STATIC);
        finish(self, insert);
    }
}

bool iw_record_prune(iw_record *self, iw_time cutoff)
{
    /* Reports go by their arrival, which is the order of their ids, and which no station's clock can sway. */
    static const char *const DELETIONS[] = {
        "DELETE FROM reports WHERE id < (SELECT min(id) FROM reports) + ?2 AND received_gps_ns < ?1",
        "DELETE FROM feed WHERE id IN (SELECT id FROM feed WHERE time_gps_ns < ?1 LIMIT ?2)",
        "DELETE FROM notes WHERE rowid IN (SELECT rowid FROM notes WHERE time_gps_ns < ?1 LIMIT ?2)",
    };
    bool more = false;
    for (size_t i = 0; i < sizeof DELETIONS / sizeof *DELETIONS; i++) {
        sqlite3_stmt *deletion = start(self, DELETIONS[i]);
        if (deletion != NULL) {
            sqlite3_bind_int64(deletion, 1, cutoff);
            sqlite3_bind_int(deletion, 2, PRUNED_AT_ONCE);
            finish(self, deletion);
            more = more || sqlite3_changes(self->database) > PRUNED_AT_ONCE / 2;
        }
    }
    return more && !self->failed;
}

static void note_gap(iw_record *self, iw_time now)
{
    iw_record_add_note(self,
                       &(iw_note){now, "record-gap", "", self->failing_since, now, 0,
                                  "The record could not be written. It lacks the feed of this span, and "
                                  "reports that the agents kept are marked late."});
}

bool iw_record_commit(iw_record *self, iw_time now)
{
    if (!self->dirty) {
        return true;
    }
    if (self->failing) {
        note_gap(self, now);
    }
    if (!self->failed && sqlite3_exec(self->database, "COMMIT", NULL, NULL, NULL) != SQLITE_OK) {
        fail(self);
    }
    if (self->failed) {
        sqlite3_exec(self->database, "ROLLBACK", NULL, NULL, NULL);
        /* Moving the log into the pages that pruning has freed may make room. */
        sqlite3_wal_checkpoint_v2(self->database, NULL, SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
    }
    if (self->failed && !self->failing) {
        self->failing_since = now;
        if (iw_log_tally(&self->failures)) {
            iw_log_event(IW_LOG_ERROR, "record-failing", NULL, "%s; the agents keep their data meanwhile",
                         self->cause.message);
        }
    } else if (self->failing && !self->failed && (self->failures & (self->failures - 1)) == 0) {
        iw_log_event(IW_LOG_NOTE, "record-recovered", NULL, "%s: writing again", self->path);
    }
    self->failing = self->failed;
    self->dirty = self->failed = false;
    return !self->failing;
}

bool iw_record_is_dirty(const iw_record *self)
{
    return self->dirty;
}

bool iw_record_is_failing(const iw_record *self)
{
    return self->failing;
}
