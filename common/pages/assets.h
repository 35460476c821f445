/* The files that the dashboard and the report are made of: our own, compiled in, and those of Debian's
 * packages. */
#ifndef IW_PAGES_ASSETS_H
#define IW_PAGES_ASSETS_H

#include "base/embedded.h"
#include "base/options.h"
#include "engine/json.h"

typedef struct {
    const char *d3_path, *coastlines_path;
    const char *notice;
    iw_embedded_file installed[3]; /* from iw_assets_load */
    iw_option options[4];          /* for an iw_usage; it points into this struct */
} iw_assets;

void iw_assets_init(iw_assets *self);
bool iw_assets_load(iw_assets *self, iw_error *error);
void iw_assets_clear(iw_assets *self);

/* A file of web/, "d3.js" or "coastlines.shp"; NULL for any other name. */
const iw_embedded_file *iw_assets_find(const iw_assets *self, const char *name);

/* Writes "notice", and "words": the plain words for each reason and fault that the feed may name. */
void iw_assets_write_words(const iw_assets *self, iw_json *json);

#endif
