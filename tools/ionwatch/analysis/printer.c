#include "analysis/printer.h"

#include "engine/feed_json.h"

iw_option iw_printer_json_option(iw_printer *self)
{
    return (iw_option){"json", NULL, "print each message as a line of JSON", .flag = &self->json};
}

void iw_printer_take(void *printer, const iw_feed_record *record)
{
    iw_printer *self = printer;
    bool shown = self->heartbeats || record->kind != IW_FEED_STATUS || !record->status->heartbeat;
    if (self->json) {
        if (shown) {
            iw_feed_write_json(stdout, record);
        }
        return;
    }
    self->summary = self->summary != NULL ? self->summary : iw_summary_new();
    iw_summary_add(self->summary, record);
    if (self->narrates && shown) {
        iw_ticker_print(&self->ticker, stdout, record);
    }
}

void iw_printer_finish(iw_printer *self, bool good)
{
    if (good && self->summary != NULL) {
        fputs(self->narrates ? "\n" : "", stdout);
        iw_summary_print(self->summary, stdout);
    }
    iw_summary_destroy(self->summary);
    iw_ticker_clear(&self->ticker);
}
