#include "net/gate.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/log.h"
#include "base/memory.h"
#include "engine/name_table.h"
#include "gnss/place.h"

enum {
    RESCAN_MS = 1000,
    OWNER_SIZE = NAME_MAX + 1,
    KEY_BYTES = 32,
};

/* The frames of a request (ZeroMQ RFC 27). */
enum {
    ZAP_VERSION,
    ZAP_ID,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_IDENTITY,
    ZAP_MECHANISM,
    ZAP_KEY,
    ZAP_FRAMES,
};

typedef struct {
    char *folder;
    iw_name_table owners; /* by key */
    uint64_t fingerprint; /* of the folder, when it was last read */
    uint64_t refusals, revocations;
} allow_list;

struct iw_gate {
    iw_key_pair keys;
    allow_list lists[IW_LINK_COUNT];
    iw_socket *socket;
    iw_timer *timer;
};

const char *iw_link_name(iw_link link)
{
    return link == IW_LINK_STATIONS ? "stations" : "feed";
}

static int is_key_file(const struct dirent *entry)
{
    const char *suffix = strrchr(entry->d_name, '.');
    return entry->d_name[0] != '.' && suffix != NULL && strcmp(suffix, IW_PUBLIC_KEY_SUFFIX) == 0;
}

/* POLI.key and POLI.2027.key are both POLI's, so that a key can be replaced without a gap. */
static bool add_key(iw_name_table *owners, iw_link link, const char *path, iw_error *error)
{
    const char *file_name = strrchr(path, '/') + 1;
    char owner[OWNER_SIZE];
    snprintf(owner, sizeof owner, "%.*s", (int)strcspn(file_name, "."), file_name);
    for (char *letter = owner; link == IW_LINK_STATIONS && *letter != '\0'; letter++) {
        *letter = (char)toupper((unsigned char)*letter);
    }
    if (link == IW_LINK_STATIONS && !iw_station_name_is_valid(owner)) {
        return iw_fail_at(error, path, 0, "a station's key is named after it, as in POLI.key");
    }
    iw_key key;
    if (!iw_key_load(path, &key, error)) {
        return false;
    }
    char *listed = iw_name_table_get(owners, key.text, OWNER_SIZE);
    if (listed[0] != '\0' && strcmp(listed, owner) != 0) {
        return iw_fail_at(error, path, 0, "this key is already %s's", listed);
    }
    memcpy(listed, owner, strlen(owner) + 1);
    return true;
}

static uint64_t mix(uint64_t hash, uint64_t value)
{
    return (hash ^ value) * UINT64_C(0x100000001b3);
}

static uint64_t mix_file(uint64_t hash, const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    for (; *path != '\0'; path++) {
        hash = mix(hash, (unsigned char)*path);
    }
    hash = mix(mix(hash, status.st_ino), (uint64_t)status.st_size);
    return mix(mix(hash, (uint64_t)status.st_ctim.tv_sec), (uint64_t)status.st_ctim.tv_nsec);
}

static void replace_owners(allow_list *list, iw_link link, iw_name_table *owners)
{
    for (size_t i = 0; i < list->owners.count; i++) {
        const iw_named_item *old = &list->owners.entries[i];
        if (iw_name_table_find(owners, old->name) == NULL) {
            list->revocations++;
            iw_log_event(IW_LOG_NOTE, "key-revoked", NULL, "%s: a key of %s is revoked", iw_link_name(link),
                         (const char *)old->item);
        }
    }
    iw_name_table_clear(&list->owners);
    list->owners = *owners;
}

/* Reads the folder if it has changed. What cannot be read admits nobody, and the rest still counts. */
static bool refresh(allow_list *list, iw_link link, iw_error *error)
{
    struct dirent **entries = NULL;
    int count = scandir(list->folder, &entries, is_key_file, alphasort);
    int cause = errno;
    if (count < 0 && (cause == EMFILE || cause == ENFILE || cause == ENOMEM) && list->fingerprint != 0) {
        return true; /* a flood of connections must not revoke anyone */
    }
    char path[PATH_MAX + OWNER_SIZE];
    uint64_t fingerprint = count < 0 ? 1 : 2;
    for (int i = 0; i < count; i++) {
        snprintf(path, sizeof path, "%s/%s", list->folder, entries[i]->d_name);
        fingerprint = mix_file(fingerprint, path);
    }
    bool changed = fingerprint != list->fingerprint;
    bool good =
        !changed || count >= 0 || iw_fail_at(error, list->folder, 0, "cannot read: %s", strerror(cause));
    iw_name_table owners = {0};
    for (int i = 0; i < count; i++) {
        snprintf(path, sizeof path, "%s/%s", list->folder, entries[i]->d_name);
        good = (!changed || add_key(&owners, link, path, error)) && good;
        free(entries[i]);
    }
    free(entries);
    if (changed) {
        list->fingerprint = fingerprint;
        replace_owners(list, link, &owners);
    }
    return good;
}

static void on_tick(void *context)
{
    iw_gate *self = context;
    for (iw_link link = 0; link < IW_LINK_COUNT; link++) {
        iw_error error;
        if (iw_gate_guards(self, link) && !refresh(&self->lists[link], link, &error)) {
            iw_log_event(IW_LOG_ERROR, "key-unreadable", NULL, "%s", error.message);
        }
    }
}

static iw_bytes text_frame(const char *text)
{
    return (iw_bytes){(const uint8_t *)text, strlen(text)};
}

static bool frame_is(iw_bytes frame, const char *text)
{
    return frame.size == strlen(text) && memcmp(frame.data, text, frame.size) == 0;
}

static void on_request(void *context, const iw_message *request)
{
    iw_gate *self = context;
    const iw_bytes *frames = request->frames;
    iw_link link = frame_is(frames[ZAP_DOMAIN], iw_link_name(IW_LINK_FEED)) ? IW_LINK_FEED : IW_LINK_STATIONS;
    iw_key key = {""};
    if (request->frame_count == ZAP_FRAMES && frame_is(frames[ZAP_MECHANISM], "CURVE") &&
        frames[ZAP_KEY].size == KEY_BYTES) {
        zmq_z85_encode(key.text, frames[ZAP_KEY].data, KEY_BYTES);
    }
    bool admitted = iw_gate_owner(self, link, key.text) != NULL;
    if (!admitted && iw_log_tally(&self->lists[link].refusals)) {
        iw_log_event(IW_LOG_WARNING, "key-refused", NULL,
                     "refused %.*s, whose key is not in %s (%" PRIu64 " refused so far)",
                     (int)frames[ZAP_ADDRESS].size, (const char *)frames[ZAP_ADDRESS].data,
                     self->lists[link].folder, self->lists[link].refusals);
    }
    iw_bytes reply[] = {text_frame("1.0"), frames[ZAP_ID],       text_frame(admitted ? "200" : "400"),
                        text_frame(""),    text_frame(key.text), text_frame("")};
    iw_socket_send(self->socket, reply, IW_COUNT(reply));
}

iw_gate *iw_gate_new(const iw_gate_options *options, iw_error *error)
{
    iw_gate *self = iw_allocate(1, sizeof *self);
    bool good = options->key_path == NULL || iw_key_pair_load(options->key_path, &self->keys, error);
    for (iw_link link = 0; good && link < IW_LINK_COUNT; link++) {
        if (options->folders[link] != NULL) {
            self->lists[link].folder = iw_duplicate_text(options->folders[link]);
            good = refresh(&self->lists[link], link, error);
        }
    }
    if (!good) {
        iw_gate_destroy(self);
        return NULL;
    }
    return self;
}

bool iw_gate_open(iw_gate *self, iw_loop *loop, iw_error *error)
{
    iw_socket_setup setup = {.type = ZMQ_REP,
                             .endpoint = "inproc://zeromq.zap.01",
                             .listens = true,
                             .frame_size_max = -1,
                             .on_message = on_request,
                             .context = self};
    self->socket = iw_socket_new(loop, &setup, error);
    self->timer = iw_timer_new(loop, RESCAN_MS, on_tick, self);
    return self->socket != NULL;
}

void iw_gate_destroy(iw_gate *self)
{
    if (self == NULL) {
        return;
    }
    iw_timer_destroy(self->timer);
    iw_socket_destroy(self->socket);
    for (iw_link link = 0; link < IW_LINK_COUNT; link++) {
        free(self->lists[link].folder);
        iw_name_table_clear(&self->lists[link].owners);
    }
    free(self);
}

bool iw_gate_guards(const iw_gate *self, iw_link link)
{
    return self->lists[link].folder != NULL;
}

void iw_gate_guard(const iw_gate *self, iw_link link, iw_socket_setup *setup)
{
    if (iw_gate_guards(self, link)) {
        setup->keys = &self->keys;
        setup->zap_domain = iw_link_name(link);
    }
}

const char *iw_gate_owner(const iw_gate *self, iw_link link, const char *key)
{
    return key != NULL ? iw_name_table_find(&self->lists[link].owners, key) : NULL;
}

uint64_t iw_gate_refusals(const iw_gate *self, iw_link link)
{
    return self->lists[link].refusals;
}

uint64_t iw_gate_revocations(const iw_gate *self, iw_link link)
{
    return self->lists[link].revocations;
}
