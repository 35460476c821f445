#include <string.h>

#include "base/memory.h"
#include "formats/hatanaka.h"
#include "formats/rinex_plain.h"

typedef struct {
    iw_rinex_file file;
    iw_hatanaka *hatanaka; /* NULL for a plain file */
} rinex_decoder;

static bool read_header(rinex_decoder *self, iw_error *error)
{
    bool is_read = iw_rinex_header_read(&self->file.header, self->file.scanner, error);
    iw_hatanaka_destroy(self->hatanaka);
    self->hatanaka = self->file.header.is_compact ? iw_hatanaka_new(&self->file) : NULL;
    return is_read;
}

static void destroy(void *decoder)
{
    iw_hatanaka_destroy(((rinex_decoder *)decoder)->hatanaka);
    free(decoder);
}

static void *open_rinex(iw_scanner *scanner, const iw_decoding *decoding, iw_recording_header *header,
                        iw_error *error)
{
    (void)decoding;
    rinex_decoder *self = iw_allocate(1, sizeof *self);
    self->file.scanner = scanner;
    if (!read_header(self, error)) {
        destroy(self);
        return NULL;
    }
    *header = self->file.header.recording;
    return self;
}

/* Files that were joined with cat. */
static bool continue_after_header(rinex_decoder *self)
{
    iw_recording_header before = self->file.header.recording;
    iw_error error;
    if (!read_header(self, &error)) {
        iw_scanner_fault(self->file.scanner, 0, "a further header cannot be used; the rest is skipped (%s)",
                         error.message);
        return false;
    }
    if (strncasecmp(before.marker, self->file.header.recording.marker, 4) != 0) {
        iw_scanner_fault(self->file.scanner, 0,
                         "a further header names another station; the rest is skipped");
        return false;
    }
    return true;
}

static bool next_epoch(void *decoder, iw_epoch *epoch)
{
    rinex_decoder *self = decoder;
    iw_rinex_step step = IW_RINEX_END;
    do {
        step = self->hatanaka != NULL ? iw_hatanaka_next(self->hatanaka, epoch)
                                      : iw_rinex_plain_next(&self->file, epoch);
    } while (step == IW_RINEX_NEW_HEADER && continue_after_header(self));
    return step == IW_RINEX_EPOCH;
}

const iw_decoder IW_RINEX_DECODER = {open_rinex, next_epoch, destroy, NULL};
