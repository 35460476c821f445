/* What the record's files share. */
#ifndef IW_NET_RECORD_DATABASE_H
#define IW_NET_RECORD_DATABASE_H

#include <sqlite3.h>

#include "net/record/record.h"

enum {
    IW_RECORD_STATEMENTS_MAX = 16
};

struct iw_record {
    char *path;
    sqlite3 *database;
    int lock;
    struct {
        const char *sql;
        sqlite3_stmt *statement;
    } prepared[IW_RECORD_STATEMENTS_MAX];

    bool dirty, failed; /* the open transaction */
    iw_error cause;
    bool failing, archive_failed;
    iw_time failing_since;
    uint64_t failures;
    iw_buffer buffer;
};

/* For an SQL text that stays where it is: prepared once, and reset. NULL after a failure. */
sqlite3_stmt *iw_record_statement(iw_record *self, const char *sql);

/* Fills the error with the path, `doing` and SQLite's words, and returns false. */
bool iw_record_fail(const iw_record *self, const char *doing, iw_error *error);

#endif
