#include "analysis/printer.h"
#include "base/log.h"
#include "command.h"
#include "net/subscriber.h"

typedef struct {
    iw_subscriber_options options;
    iw_printer printer;
    iw_loop *loop;
    bool heard_feed, heard_site, doubted_site;
    iw_time first_epoch; /* that a status has named */
} listener;

/* A wrong name would otherwise look like a quiet feed. */
static void check_site(listener *self, const iw_status *status)
{
    if (self->options.site == NULL || self->heard_site || self->doubted_site) {
        return;
    }
    self->first_epoch = self->first_epoch != 0 ? self->first_epoch : status->time;
    if (status->time > self->first_epoch || status->ended) {
        self->doubted_site = true;
        iw_log(IW_LOG_WARNING, "epochs pass, but none for a site named '%s'", self->options.site);
    }
}

static void on_record(void *context, const iw_envelope *envelope, const iw_feed_record *record)
{
    listener *self = context;
    if (!self->heard_feed) {
        iw_log(IW_LOG_NOTE, "connected to %s", envelope->live ? "a live feed" : "a replay of recorded data");
    }
    self->heard_feed = true;
    self->heard_site = self->heard_site || record->kind == IW_FEED_GRADIENT;
    if (record->kind == IW_FEED_STATUS) {
        check_site(self, record->status);
    }
    iw_printer_take(&self->printer, record);
    if (fflush(stdout) != 0 || (record->kind == IW_FEED_STATUS && record->status->ended)) {
        iw_loop_stop(self->loop);
    }
}

static void on_trouble(void *context, iw_feed_trouble trouble, const char *words)
{
    (void)context;
    (void)trouble;
    iw_log(IW_LOG_WARNING, "%s", words);
}

static bool parse_site(void *site, const char *name, iw_error *error)
{
    *(const char **)site = name;
    iw_places places = {0};
    bool valid = iw_places_add(&places, name, (iw_geodetic){0}, error);
    iw_places_clear(&places);
    return valid;
}

static int listen_to_feed(listener *self)
{
    iw_error error;
    self->loop = iw_loop_new(&error);
    iw_subscriber *subscriber =
        self->loop != NULL ? iw_subscriber_new(self->loop, &self->options, &error) : NULL;
    bool good = subscriber != NULL && iw_printer_open_files(&self->printer, &error);
    if (good && iw_loop_run(self->loop) && self->doubted_site && !self->heard_site) {
        good = iw_fail(&error, "the feed ended with nothing for the site '%s'", self->options.site);
    }
    iw_subscriber_destroy(subscriber);
    iw_loop_destroy(self->loop);
    good = iw_printer_finish(&self->printer, good, &error);
    return good ? IW_EXIT_OK : iw_exit_failure(&error);
}

static int run(int argc, char **argv)
{
    listener self = {.options = {.on_record = on_record, .on_trouble = on_trouble, .context = &self},
                     .printer = {.heartbeats = true, .narrates = true}};
    const iw_option options[] = {
        {"site", "NAME", "only this site's bounds (default: every site's)", .parse = parse_site,
         .context = &self.options.site},
        {"changes", NULL, "without --json, print only epochs at which a state changes",
         .flag = &self.printer.ticker.only_changes},
        iw_printer_json_option(&self.printer),
        {0},
    };
    const iw_usage usage = {
        .synopsis = "ionwatch subscribe ENDPOINT [OPTION]...",
        .description = "Prints the feed of the estimator at ENDPOINT, such as tcp://127.0.0.1:7462, until a\n"
                       "signal comes or a replay ends. Silence and lost messages are told on standard error.",
        .tables = {options, iw_printer_file_options(&self.printer)},
        .operand_name = "ENDPOINT",
        .operands_min = 1,
        .operands_max = 1};
    iw_operands operands;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &operands, &status)) {
        return status;
    }
    self.options.endpoint = operands.values[0];
    return listen_to_feed(&self);
}

const iw_command iw_command_subscribe = {"subscribe", "print a running estimator's feed", run};
