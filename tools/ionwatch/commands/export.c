#include <string.h>

#include "base/memory.h"
#include "command.h"
#include "engine/engine.h"
#include "engine/feed_json.h"
#include "export/tables.h"

typedef enum {
    GRADIENT,
    SBAS,
    OBSERVATIONS,
    NOTES,
    WHOLE_FEED,
} table;

typedef struct {
    table table;
    iw_span span;
    bool json, recompute;
    iw_engine_settings engine;
} request;

static const char *const TABLE_NAMES[] = {"gradient", "sbas", "observations", "notes"};

static bool parse_table(void *context, const char *text, iw_error *error)
{
    for (table kind = 0; kind < IW_COUNT(TABLE_NAMES); kind++) {
        if (strcmp(text, TABLE_NAMES[kind]) == 0) {
            *(table *)context = kind;
            return true;
        }
    }
    return iw_fail(error, "'%s' is none of gradient, sbas, observations and notes", text);
}

static bool parse_time(void *time, const char *text, iw_error *error)
{
    return iw_time_parse(text, time) ||
           iw_fail(error, "'%s' is not a GPS time such as 2014-03-10T00:54:15", text);
}

static void write_message(void *unused, const iw_feed_record *record)
{
    (void)unused;
    iw_feed_write_json(stdout, record);
}

static bool export_feed(request *self, iw_record *record, iw_feed_handler handler, iw_rows *rows,
                        iw_error *error)
{
    if (!self->recompute) {
        return iw_record_read_feed(record, self->span, handler, rows, error);
    }
    iw_engine *engine = iw_engine_new(&(iw_engine_options){.settings = &self->engine,
                                                           .handler = handler,
                                                           .context = rows,
                                                           .archive = iw_record_archive(record)});
    iw_engine_run_archive(engine, self->span.from, self->span.before);
    iw_engine_destroy(engine);
    return !iw_record_archive_failed(record) || iw_fail(error, "some reports could not be read");
}

static bool export_table(request *self, iw_record *record, iw_error *error)
{
    iw_rows rows;
    switch (self->table == WHOLE_FEED && !self->json ? GRADIENT : self->table) {
    case GRADIENT:
        rows = iw_rows_start("bound", IW_GRADIENT_COLUMNS, self->json);
        return export_feed(self, record, iw_export_gradient, &rows, error);
    case SBAS:
        rows = iw_rows_start("grid-point", IW_SBAS_COLUMNS, self->json);
        return export_feed(self, record, iw_export_sbas, &rows, error);
    case OBSERVATIONS:
        rows = iw_rows_start("observation", IW_OBSERVATION_COLUMNS, self->json);
        return iw_record_read_reports(record, self->span, false, iw_export_observations, &rows, error);
    case NOTES:
        rows = iw_rows_start("note", IW_NOTE_COLUMNS, self->json);
        return iw_record_read_notes(record, self->span, iw_export_note, &rows, error);
    default:
        return export_feed(self, record, write_message, NULL, error);
    }
}

static int export_record(request *self, const char *path)
{
    iw_error error;
    bool ready = !self->recompute || iw_engine_settings_load(&self->engine, &error);
    iw_record *record = ready ? iw_record_open(path, false, &error) : NULL;
    bool done = record != NULL && export_table(self, record, &error);
    iw_record_close(record);
    return done ? IW_EXIT_OK : iw_exit_failure(&error);
}

static bool names_engine_option(const request *self, int argc, char *const *argv)
{
    bool named = false;
    for (const iw_option *option = self->engine.options; option->name != NULL; option++) {
        named = named || iw_option_is_named(option, argc, argv);
    }
    return named;
}

/* NULL where the options agree with each other. */
static const char *find_conflict(const request *self, bool has_engine_option)
{
    if (self->span.from >= self->span.before) {
        return "--from must be earlier than --before";
    }
    if (self->recompute && (self->table == OBSERVATIONS || self->table == NOTES)) {
        return "--recompute makes the feed, not this table";
    }
    return has_engine_option && !self->recompute ? "analyze's options need --recompute" : NULL;
}

static int run(int argc, char **argv)
{
    request self = {.table = WHOLE_FEED, .span = {0, INT64_MAX}};
    iw_engine_settings_init(&self.engine);
    const iw_option options[] = {
        {"table", "gradient|sbas|observations|notes", "(default: gradient)", .parse = parse_table,
         .context = &self.table},
        {"from", "TIME", "the first GPS time, as in 2014-03-10T00:54:15", .parse = parse_time,
         .context = &self.span.from},
        {"before", "TIME", "the first GPS time to leave out", .parse = parse_time,
         .context = &self.span.before},
        {"json", NULL, "JSON lines instead of CSV; without --table, the feed's own messages",
         .flag = &self.json},
        {"recompute", NULL, "make the feed anew from the recorded reports, with the options below",
         .flag = &self.recompute},
        {0},
    };
    const iw_usage usage = {.synopsis = "ionwatch export RECORD [OPTION]...",
                            .description =
                                "Prints a part of an estimator's record, even while it is running.",
                            .tables = {options, self.engine.options},
                            .operand_name = "RECORD",
                            .operands_min = 1,
                            .operands_max = 1};
    bool has_engine_option = names_engine_option(&self, argc, argv);
    iw_operands operands;
    int status = IW_EXIT_OK;
    if (iw_options_parse(&usage, argc, argv, &operands, &status)) {
        const char *conflict = find_conflict(&self, has_engine_option);
        status =
            conflict != NULL ? iw_exit_usage(&usage, conflict) : export_record(&self, operands.values[0]);
    }
    iw_engine_settings_clear(&self.engine);
    return status;
}

const iw_command iw_command_export = {"export", "an estimator's record as CSV or JSON", run};
