#include "net/source/address.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/settings.h"
#include "net/source/serial.h"

#define FORMS                                                                                                \
    "ntrip://HOST[:PORT]/MOUNTPOINT, ntrips://..., tcp://HOST:PORT, serial:///dev/NAME[?baud=N] or -"
#define HOST_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.-_"

enum {
    DEFAULT_BAUD = 115200,
};

typedef struct {
    const char *prefix;
    iw_address_kind kind;
    int port;
} scheme;

static const scheme SCHEMES[] = {
    {"ntrip://", IW_ADDRESS_NTRIP, 2101},
    {"ntrips://", IW_ADDRESS_NTRIP_TLS, 443},
    {"tcp://", IW_ADDRESS_TCP, 0},
    {"serial://", IW_ADDRESS_SERIAL, 0},
};

bool iw_address_is_meant(const char *text)
{
    const char *colon = strchr(text, ':');
    return strcmp(text, "-") == 0 || strstr(text, "://") != NULL ||
           (colon != NULL && colon < text + strcspn(text, "/") && strchr(colon, '@') != NULL);
}

bool iw_address_is_ntrip(const iw_address *self)
{
    return self->kind == IW_ADDRESS_NTRIP || self->kind == IW_ADDRESS_NTRIP_TLS;
}

bool iw_address_equals(const iw_address *a, const iw_address *b)
{
    return strcmp(a->name, b->name) == 0 && strcmp(a->login, b->login) == 0 && a->baud == b->baud;
}

static bool copy_part(char part[IW_ADDRESS_PART_SIZE], const char *text, size_t length)
{
    snprintf(part, IW_ADDRESS_PART_SIZE, "%.*s", (int)length, text);
    return length > 0 && length < IW_ADDRESS_PART_SIZE;
}

static bool parse_whole(const char *text, size_t length, double maximum, int *value)
{
    char digits[IW_ADDRESS_PART_SIZE];
    double number = 0.0;
    iw_error unused;
    bool is_good = copy_part(digits, text, length) &&
                   iw_number_parse_within(digits, (iw_number_range){1, maximum, true}, &number, &unused);
    *value = is_good ? (int)number : 0;
    return is_good;
}

static bool parse_serial(const char *text, iw_address *self, iw_error *error)
{
    static const char QUERY[] = "?baud=";
    const char *query = text + strcspn(text, "?");
    self->baud = DEFAULT_BAUD;
    if (text[0] != '/' || !copy_part(self->path, text, (size_t)(query - text)) ||
        (*query != '\0' && strncmp(query, QUERY, strlen(QUERY)) != 0)) {
        return iw_fail(error, "a serial port is written like serial:///dev/ttyACM0?baud=115200");
    }
    if (*query != '\0' &&
        !(parse_whole(query + strlen(QUERY), strlen(query + strlen(QUERY)), 4e6, &self->baud) &&
          iw_serial_has_baud(self->baud))) {
        return iw_fail(error, "the baud rate is not one of the usual from 9600 to 921600");
    }
    snprintf(self->name, sizeof self->name, "serial://%s", self->path);
    return true;
}

/* Returns what follows HOST[:PORT], or NULL. */
static const char *parse_host(const char *text, iw_address *self)
{
    bool is_ipv6 = text[0] == '[';
    size_t length = strspn(text + is_ipv6, is_ipv6 ? HOST_LETTERS ":%" : HOST_LETTERS);
    const char *rest = text + is_ipv6 + length;
    if (!copy_part(self->host, text + is_ipv6, length) || (is_ipv6 && *rest++ != ']')) {
        return NULL;
    }
    if (*rest != ':') {
        return self->port != 0 ? rest : NULL;
    }
    length = strcspn(++rest, "/");
    return parse_whole(rest, length, 65535, &self->port) ? rest + length : NULL;
}

static bool is_mountpoint(const char *text)
{
    for (const char *letter = text; *letter != '\0'; letter++) {
        if (*letter <= ' ' || *letter > '~') {
            return false;
        }
    }
    return true;
}

static bool parse_network(const char *text, const scheme *kind, iw_address *self, iw_error *error)
{
    const char *at = iw_address_is_ntrip(self) ? strrchr(text, '@') : NULL;
    if (at != NULL &&
        !(copy_part(self->login, text, (size_t)(at - text)) && strchr(self->login, ':') != NULL)) {
        return iw_fail(error, "a login is USER:PASSWORD, in at most %d letters", IW_ADDRESS_PART_SIZE - 1);
    }
    const char *rest = parse_host(at != NULL ? at + 1 : text, self);
    if (!iw_address_is_ntrip(self) && (rest == NULL || *rest != '\0')) {
        return iw_fail(error, "a TCP stream is written like tcp://192.168.1.20:5000");
    }
    if (iw_address_is_ntrip(self) &&
        (rest == NULL || *rest != '/' || !copy_part(self->path, rest + 1, strlen(rest + 1)) ||
         !is_mountpoint(rest))) {
        return iw_fail(error, "a caster's stream is written like %sHOST:%d/MOUNTPOINT", kind->prefix,
                       kind->port);
    }
    bool is_ipv6 = strchr(self->host, ':') != NULL;
    snprintf(self->name, sizeof self->name, "%s%s%s%s:%d%s", kind->prefix, is_ipv6 ? "[" : "", self->host,
             is_ipv6 ? "]" : "", self->port, rest);
    return true;
}

bool iw_address_parse(const char *text, iw_address *address, iw_error *error)
{
    if (strcmp(text, "-") == 0) {
        *address = (iw_address){.kind = IW_ADDRESS_STANDARD_INPUT, .name = "standard input"};
        return true;
    }
    for (const scheme *kind = SCHEMES; kind < SCHEMES + IW_COUNT(SCHEMES); kind++) {
        if (strncasecmp(text, kind->prefix, strlen(kind->prefix)) == 0) {
            *address = (iw_address){.kind = kind->kind, .port = kind->port};
            text += strlen(kind->prefix);
            return kind->kind == IW_ADDRESS_SERIAL ? parse_serial(text, address, error)
                                                   : parse_network(text, kind, address, error);
        }
    }
    return iw_fail(error, "a stream's address is " FORMS);
}

bool iw_address_load_login(iw_address *self, const char *path, iw_error *error)
{
    char *text = iw_settings_read_text(path, error);
    if (text == NULL) {
        return false;
    }
    const char *line = text + (strncmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0);
    line += strspn(line, " \t\r\n");
    size_t length = strcspn(line, "\r\n");
    bool is_alone = line[length + strspn(line + length, " \t\r\n")] == '\0';
    while (length > 0 && strchr(" \t", line[length - 1]) != NULL) {
        length--;
    }
    bool is_good = is_alone && copy_part(self->login, line, length) && strchr(self->login, ':') != NULL;
    free(text);
    return is_good || iw_fail_at(error, path, 0, "must hold one line, USER:PASSWORD");
}

bool iw_address_hide_login(char *word)
{
    char *start = strstr(word, "://");
    char *end = start != NULL ? strrchr(start, '@') : NULL;
    if (end == NULL || strcasestr(word, "ntrip") == NULL) {
        return false;
    }
    start += strlen("://");
    memset(start, '*', (size_t)(end - start));
    return true;
}
