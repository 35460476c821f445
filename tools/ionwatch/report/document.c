#include "report/document.h"

#include <assert.h>
#include <string.h>

/* In JSON a '<' can only be within a string. Escaped, no text can close the script element that holds it. */
static void write_data(FILE *stream, const char *json_lines)
{
    for (const char *letter = json_lines; *letter != '\0'; letter++) {
        if (*letter == '<') {
            fputs("\\u003c", stream);
        } else {
            putc_unlocked(*letter, stream);
        }
    }
}

static void write_base64(FILE *stream, const unsigned char *bytes, size_t size)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t start = 0; start < size; start += 3) {
        uint32_t group = 0;
        for (size_t i = start; i < start + 3; i++) {
            group = group << 8 | (i < size ? bytes[i] : 0U);
        }
        for (size_t i = 0; i < 4; i++) {
            putc_unlocked(start + i <= size ? DIGITS[group >> (18 - 6 * i) & 63] : '=', stream);
        }
    }
}

static void write_asset(FILE *stream, const iw_embedded_file *file)
{
    assert(file != NULL);
    if (strstr(file->name, ".shp") != NULL) {
        write_base64(stream, (const unsigned char *)file->text, file->size);
    } else {
        fwrite(file->text, 1, file->size, stream);
    }
}

void iw_document_write(FILE *stream, const iw_assets *assets, const char *json_lines)
{
    const char *rest = iw_assets_find(assets, "report.html")->text;
    for (const char *field = strstr(rest, "{{"); field != NULL; field = strstr(rest, "{{")) {
        fwrite(rest, 1, (size_t)(field - rest), stream);
        char name[32];
        int length = (int)strcspn(field + 2, "}");
        snprintf(name, sizeof name, "%.*s", length, field + 2);
        if (strcmp(name, "data") == 0) {
            write_data(stream, json_lines);
        } else {
            write_asset(stream, iw_assets_find(assets, name));
        }
        rest = field + length + 4;
    }
    fputs(rest, stream);
}
