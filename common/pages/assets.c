#include "pages/assets.h"

#include <errno.h>
#include <glob.h>
#include <string.h>

#include "base/memory.h"
#include "engine/feed.h"

extern const iw_embedded_file iw_web_files[];

enum {
    FILE_SIZE_MAX = 32 << 20,
    SHAPEFILE_HEADER_SIZE = 100,
};

static const char D3_PATH[] = "/usr/share/javascript/d3/d3.min.js";
static const char COASTLINES_PATTERN[] = "/usr/share/plplot*/cglobe.shp";

void iw_assets_init(iw_assets *self)
{
    *self = (iw_assets){
        .notice = "",
        .options = {
            {"notice", "TEXT", "shown at the top of the page, such as that the data is simulated",
             .text = &self->notice},
            {"coastlines", "FILE", "a shapefile of lines or polygons, in degrees (default: libplplot-data's)",
             .text = &self->coastlines_path},
            {"d3", "FILE", "version 3 of the D3 library (default: libjs-d3's)", .text = &self->d3_path},
        }};
}

static bool read_whole(const char *path, const char *name, iw_embedded_file *file, iw_error *error)
{
    FILE *stream = fopen(path, "rb");
    if (stream == NULL) {
        return iw_fail_at(error, path, 0, "%s", strerror(errno));
    }
    char *bytes = NULL;
    size_t size = 0;
    size_t capacity = 0;
    for (size_t got = 1; got > 0 && size <= FILE_SIZE_MAX; size += got) {
        bytes = iw_reserve(bytes, &capacity, size + BUFSIZ + 1, 1);
        got = fread(bytes + size, 1, BUFSIZ, stream);
    }
    bool whole = feof(stream) != 0;
    fclose(stream);
    *file = (iw_embedded_file){name, bytes, size};
    return whole || iw_fail_at(error, path, 0, "cannot be read, or is larger than 32 MB");
}

static bool load_d3(iw_assets *self, iw_error *error)
{
    const char *path = self->d3_path != NULL ? self->d3_path : D3_PATH;
    if (!read_whole(path, "d3.js", &self->installed[0], error)) {
        return iw_fail(error, "%s; install Debian's libjs-d3, or give --d3", error->message);
    }
    /* It goes into the report between script tags. */
    const char *text = self->installed[0].text;
    return ((strstr(text, "version:\"3.") != NULL || strstr(text, "version: \"3.") != NULL) &&
            strcasestr(text, "</script") == NULL) ||
           iw_fail_at(error, path, 0, "is not version 3 of D3");
}

static bool load_shapefile(const char *path, iw_embedded_file *file, iw_error *error)
{
    if (!read_whole(path, "coastlines.shp", file, error)) {
        return false;
    }
    const int polyline = 3;
    const int polygon = 5;
    return (file->size >= SHAPEFILE_HEADER_SIZE && memcmp(file->text, "\0\0\x27\x0a", 4) == 0 &&
            (file->text[32] == polyline || file->text[32] == polygon)) ||
           iw_fail_at(error, path, 0, "is not a shapefile of lines or polygons");
}

static bool load_coastlines(iw_assets *self, iw_error *error)
{
    if (self->coastlines_path != NULL) {
        return load_shapefile(self->coastlines_path, &self->installed[1], error);
    }
    glob_t found = {0};
    bool loaded =
        glob(COASTLINES_PATTERN, 0, NULL, &found) == 0
            ? load_shapefile(found.gl_pathv[0], &self->installed[1], error)
            : iw_fail(error,
                      "there are no coastlines; install Debian's libplplot-data, or give --coastlines");
    globfree(&found);
    return loaded;
}

bool iw_assets_load(iw_assets *self, iw_error *error)
{
    return load_d3(self, error) && load_coastlines(self, error);
}

void iw_assets_clear(iw_assets *self)
{
    for (size_t i = 0; i < IW_COUNT(self->installed); i++) {
        free((char *)self->installed[i].text);
        self->installed[i] = (iw_embedded_file){0};
    }
}

const iw_embedded_file *iw_assets_find(const iw_assets *self, const char *name)
{
    const iw_embedded_file *own = iw_embedded_find(iw_web_files, name);
    return own != NULL ? own : iw_embedded_find(self->installed, name);
}

void iw_assets_write_words(const iw_assets *self, iw_json *json)
{
    iw_json_text(json, "notice", self->notice);
    iw_json_open(json, "words", '{');
    for (iw_reason reason = 0; reason < IW_REASON_COUNT; reason++) {
        iw_json_text(json, iw_reason_name(reason), iw_reason_words(reason));
    }
    for (iw_fault fault = 0; fault <= IW_FAULT_OTHER; fault++) {
        iw_json_text(json, iw_fault_name(fault), iw_fault_words(fault));
    }
    iw_json_close(json, '}');
}
