#include "net/record/database.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/memory.h"

#define APPLICATION_ID 1768910455 /* "ionw" */
#define TEXT_OF(number) #number
#define DECIMAL(number) TEXT_OF(number)

enum {
    READER_PATIENCE_MS = 10000,
    WRITER_PATIENCE_MS = 200, /* someone else's write must not hold up the feed */
};

/* STRICT, so that a station called 0123 or 1E10 stays text. A report from ahead of the clock has a key of its
 * own, or a wrong clock could take the place of the true report to come. */
static const char SCHEMA[] =
    "BEGIN;"
    "CREATE TABLE reports (id INTEGER PRIMARY KEY, time_gps_ns INTEGER NOT NULL, station TEXT NOT NULL,"
    " fate TEXT NOT NULL, received_gps_ns INTEGER NOT NULL, message BLOB NOT NULL) STRICT;"
    "CREATE UNIQUE INDEX reports_once ON reports (time_gps_ns, station, fate = 'early');"
    "CREATE TABLE feed (id INTEGER PRIMARY KEY, time_gps_ns INTEGER NOT NULL, topic TEXT NOT NULL,"
    " message BLOB NOT NULL) STRICT;"
    "CREATE INDEX feed_by_time ON feed (time_gps_ns);"
    "CREATE TABLE notes (time_gps_ns INTEGER NOT NULL, kind TEXT NOT NULL, station TEXT NOT NULL,"
    " from_gps_ns INTEGER NOT NULL, to_gps_ns INTEGER NOT NULL, count INTEGER NOT NULL, text TEXT NOT NULL,"
    " UNIQUE (kind, station, from_gps_ns)) STRICT;"
    "CREATE TABLE state (name TEXT PRIMARY KEY, time_gps_ns INTEGER NOT NULL, json TEXT NOT NULL) STRICT;"
    "PRAGMA application_id = " DECIMAL(APPLICATION_ID) "; PRAGMA user_version = 1;"
                                                       "COMMIT";

bool iw_record_fail(const iw_record *self, const char *doing, iw_error *error)
{
    return iw_fail_at(error, self->path, 0, "cannot %s the record: %s", doing,
                      sqlite3_errmsg(self->database));
}

sqlite3_stmt *iw_record_statement(iw_record *self, const char *sql)
{
    size_t i = 0;
    while (i + 1 < IW_RECORD_STATEMENTS_MAX && self->prepared[i].sql != NULL &&
           self->prepared[i].sql != sql) {
        i++;
    }
    if (self->prepared[i].sql != sql || self->prepared[i].statement == NULL) {
        sqlite3_finalize(self->prepared[i].statement);
        self->prepared[i].sql = sql;
        sqlite3_prepare_v2(self->database, sql, -1, &self->prepared[i].statement, NULL);
    }
    sqlite3_reset(self->prepared[i].statement);
    return self->prepared[i].statement;
}

static bool run(iw_record *self, const char *sql, iw_error *error)
{
    return sqlite3_exec(self->database, sql, NULL, NULL, NULL) == SQLITE_OK ||
           iw_record_fail(self, "set up", error);
}

static bool check_schema(iw_record *self, bool writes, iw_error *error)
{
    sqlite3_stmt *query =
        iw_record_statement(self, "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)"
                                  " FROM pragma_application_id, pragma_user_version");
    if (query == NULL || sqlite3_step(query) != SQLITE_ROW) {
        return iw_record_fail(self, "read", error);
    }
    int application = sqlite3_column_int(query, 0);
    int version = sqlite3_column_int(query, 1);
    bool is_new = writes && sqlite3_column_int(query, 2) == 0;
    sqlite3_reset(query);
    if (!is_new && application != APPLICATION_ID) {
        return iw_fail_at(error, self->path, 0, "this is not an ionwatch record");
    }
    if (version > IW_RECORD_VERSION) {
        return iw_fail_at(error, self->path, 0, "this record has schema %d, from a newer ionwatch", version);
    }
    if (!writes) {
        return true;
    }
    /* The log stays, so that one who may not write the folder can still read the record. */
    sqlite3_file_control(self->database, "main", SQLITE_FCNTL_PERSIST_WAL, &(int){1});
    return run(self,
               "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8388608",
               error) &&
           (!is_new || run(self, SCHEMA, error));
}

static bool open_file(iw_record *self, bool writes, iw_error *error)
{
    self->lock = open(self->path, (writes ? O_RDWR | O_CREAT : O_RDONLY) | O_CLOEXEC, 0644);
    if (self->lock < 0) {
        return iw_fail_at(error, self->path, 0, "cannot open the record: %s", strerror(errno));
    }
    if (writes && flock(self->lock, LOCK_EX | LOCK_NB) != 0) {
        return iw_fail_at(error, self->path, 0, "another estimator is writing this record");
    }
    int mode = writes ? SQLITE_OPEN_READWRITE : SQLITE_OPEN_READONLY;
    if (sqlite3_open_v2(self->path, &self->database, mode, NULL) != SQLITE_OK) {
        return iw_record_fail(self, "open", error);
    }
    sqlite3_busy_timeout(self->database, READER_PATIENCE_MS);
    bool good = check_schema(self, writes, error);
    sqlite3_busy_timeout(self->database, writes ? WRITER_PATIENCE_MS : READER_PATIENCE_MS);
    return good;
}

iw_record *iw_record_open(const char *path, bool writes, iw_error *error)
{
    iw_record *self = iw_allocate(1, sizeof *self);
    self->path = iw_duplicate_text(path);
    if (!open_file(self, writes, error)) {
        iw_record_close(self);
        return NULL;
    }
    return self;
}

void iw_record_close(iw_record *self)
{
    if (self == NULL) {
        return;
    }
    for (size_t i = 0; i < IW_RECORD_STATEMENTS_MAX; i++) {
        sqlite3_finalize(self->prepared[i].statement);
    }
    sqlite3_close(self->database);
    /* Closing any descriptor of the file would drop SQLite's own locks, so this comes last. */
    if (self->lock >= 0) {
        close(self->lock);
    }
    free(self->buffer.data);
    free(self->path);
    free(self);
}
