/* GNSS files over HTTP. A file appears under its name only when it is whole and unpacks without a fault. */
#ifndef IW_TOOLS_FETCH_DOWNLOAD_H
#define IW_TOOLS_FETCH_DOWNLOAD_H

#include "base/error.h"

typedef struct iw_downloader iw_downloader;

typedef enum {
    IW_DOWNLOAD_UNREACHABLE, /* so other files will fail too */
    IW_DOWNLOAD_FAILED,
    IW_DOWNLOAD_MISSING, /* the server says so */
    IW_DOWNLOAD_PRESENT, /* from an earlier run */
    IW_DOWNLOAD_FETCHED,
} iw_download;

/* Makes the folder. Unfinished files wait in a hidden folder inside it, for a later run to resume. */
iw_downloader *iw_downloader_new(const char *folder, iw_error *error);
void iw_downloader_destroy(iw_downloader *self);

/* The file takes the last part of the address as its name. `error` is set for the first two outcomes. */
iw_download iw_downloader_get(iw_downloader *self, const char *url, iw_error *error);

#endif
