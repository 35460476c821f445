#include "net/source/ntrip.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NO_MOUNTPOINT "the caster does not offer this mountpoint now"

enum {
    TEXT_SIZE_MAX = 16384,
};

/* RFC 4648. */
static void encode_base64(const char *text, char *encoded)
{
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t length = strlen(text);
    for (size_t start = 0; start < length; start += 3) {
        uint32_t group = 0;
        for (size_t index = start; index < start + 3; index++) {
            group = group << 8 | (index < length ? (uint8_t)text[index] : 0U);
        }
        for (size_t digit = 0; digit < 4; digit++) {
            *encoded++ = (char)(start + digit <= length ? DIGITS[group >> (18 - 6 * digit) & 63] : '=');
        }
    }
    *encoded = '\0';
}

size_t iw_ntrip_request(const iw_address *address, char request[IW_NTRIP_REQUEST_SIZE])
{
    char login[IW_ADDRESS_PART_SIZE * 4 / 3 + 4];
    encode_base64(address->login, login);
    bool has_login = login[0] != '\0';
    const char *authority = strstr(address->name, "://") + strlen("://");
    return (size_t)snprintf(request, IW_NTRIP_REQUEST_SIZE,
                            "GET /%s HTTP/1.1\r\nHost: %.*s\r\nNtrip-Version: Ntrip/2.0\r\n"
                            "User-Agent: NTRIP ionwatch/" IW_VERSION "\r\n%s%s%sConnection: close\r\n\r\n",
                            address->path, (int)strcspn(authority, "/"), authority,
                            has_login ? "Authorization: Basic " : "", login, has_login ? "\r\n" : "");
}

static bool starts_with(const char *text, const char *start)
{
    return strncasecmp(text, start, strlen(start)) == 0;
}

/* The caster's own words are not quoted, as some repeat the request and its login. */
static bool take_status(iw_ntrip_reply *self, iw_error *error)
{
    const char *line = self->line;
    if (starts_with(line, "ICY 200")) {
        self->stage = IW_NTRIP_PLAIN;
        return true;
    }
    if (starts_with(line, "SOURCETABLE")) {
        return iw_fail(error, NO_MOUNTPOINT ", and sent its source table");
    }
    long status = starts_with(line, "HTTP/") ? strtol(line + strcspn(line, " "), NULL, 10) : 0;
    if (status == 401 || status == 403 || starts_with(line, "ERROR - Bad Password")) {
        return iw_fail(error, "the caster refuses the user or the password");
    }
    if (status == 404) {
        return iw_fail(error, NO_MOUNTPOINT);
    }
    if (status == 0) {
        return iw_fail(error, "the answer is not NTRIP; for a bare stream use tcp://, and for TLS ntrips://");
    }
    self->stage = IW_NTRIP_HEADERS;
    return status == 200 || iw_fail(error, "the caster answers with HTTP status %ld", status);
}

static bool take_header(iw_ntrip_reply *self, iw_error *error)
{
    const char *line = self->line;
    if (line[0] == '\0') {
        self->stage = self->is_chunked ? IW_NTRIP_CHUNK_SIZE : IW_NTRIP_PLAIN;
    } else if (starts_with(line, "Transfer-Encoding:")) {
        self->is_chunked = strcasestr(line, "chunked") != NULL;
    } else if (starts_with(line, "Content-Type:") && strcasestr(line, "sourcetable") != NULL) {
        return iw_fail(error, NO_MOUNTPOINT ", and sent its source table");
    } else if (starts_with(line, "Content-Type:") && strcasestr(line, "text/html") != NULL) {
        return iw_fail(error, "the answer is a web page, and not a stream");
    }
    return true;
}

static bool take_chunk_size(iw_ntrip_reply *self, iw_error *error)
{
    char *end = NULL;
    self->chunk_left = strtoul(self->line, &end, 16);
    if (!isxdigit((unsigned char)self->line[0]) || strchr("; \t", *end) == NULL) {
        return iw_fail(error, "the chunks of the caster's answer are damaged");
    }
    self->stage = IW_NTRIP_CHUNK;
    return self->chunk_left > 0 || iw_fail(error, "the caster ended the stream");
}

static bool take_line(iw_ntrip_reply *self, iw_error *error)
{
    self->line[self->line_length] = '\0';
    self->line_length = 0;
    switch (self->stage) {
    case IW_NTRIP_STATUS:
        return take_status(self, error);
    case IW_NTRIP_HEADERS:
        return take_header(self, error);
    case IW_NTRIP_CHUNK_END:
        self->stage = IW_NTRIP_CHUNK_SIZE;
        return self->line[0] == '\0' || iw_fail(error, "the chunks of the caster's answer are damaged");
    default:
        return take_chunk_size(self, error);
    }
}

static bool take_text(iw_ntrip_reply *self, uint8_t byte, iw_error *error)
{
    if (++self->text_size > TEXT_SIZE_MAX) {
        return iw_fail(error,
                       "the answer is not NTRIP: its header does not end within the limit of 16,384 bytes");
    }
    if (byte != '\n' && byte != '\r' && self->line_length + 1 < sizeof self->line) {
        self->line[self->line_length++] = (char)byte;
    }
    return byte != '\n' || take_line(self, error);
}

bool iw_ntrip_unwrap(iw_ntrip_reply *self, uint8_t *bytes, size_t *size, iw_error *error)
{
    size_t end = *size;
    *size = 0;
    for (size_t index = 0; index < end; index++) {
        if (self->stage == IW_NTRIP_PLAIN || self->stage == IW_NTRIP_CHUNK) {
            bytes[(*size)++] = bytes[index];
            self->text_size = 0;
            if (self->stage == IW_NTRIP_CHUNK && --self->chunk_left == 0) {
                self->stage = IW_NTRIP_CHUNK_END;
            }
        } else if (!take_text(self, bytes[index], error)) {
            return false;
        }
    }
    return true;
}
