/* Reports that the engine took earlier, wherever its caller keeps them. */
#ifndef IW_ENGINE_ARCHIVE_H
#define IW_ENGINE_ARCHIVE_H

#include "engine/aligner.h"

typedef void (*iw_report_visitor)(void *context, const iw_report *report);
typedef void (*iw_epoch_visitor)(void *context, const iw_aligned_epoch *epoch);

/* `read` is NULL where nothing is kept. It visits in order of time, and may be called from its own visitor.
 */
typedef struct {
    void (*read)(void *store, iw_time from, iw_time before, iw_report_visitor visit, void *context);
    void *store;
} iw_archive;

void iw_archive_visit_epochs(const iw_archive *self, iw_time from, iw_time before, iw_epoch_visitor visit,
                             void *context);

#endif
