#include "analysis/printer.h"

#include "engine/feed_json.h"

iw_option iw_printer_json_option(iw_printer *self)
{
    return (iw_option){"json", NULL, "print each message as a line of JSON", .flag = &self->json};
}

const iw_option *iw_printer_file_options(iw_printer *self)
{
    iw_grid_file_settings_init(&self->file_settings);
    return self->file_settings.options;
}

bool iw_printer_open_files(iw_printer *self, iw_error *error)
{
    self->files = iw_grid_files_open(&self->file_settings, error);
    return self->files != NULL;
}

void iw_printer_take(void *printer, const iw_feed_record *record)
{
    iw_printer *self = printer;
    if (record->kind == IW_FEED_SBAS && self->files != NULL) {
        iw_grid_files_add(self->files, record->sbas);
    }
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

bool iw_printer_finish(iw_printer *self, bool good, iw_error *error)
{
    if (good && self->summary != NULL) {
        fputs(self->narrates ? "\n" : "", stdout);
        iw_summary_print(self->summary, stdout);
    }
    iw_summary_destroy(self->summary);
    iw_ticker_clear(&self->ticker);
    return self->files != NULL ? iw_grid_files_close(self->files, good, error) : good;
}
