#include "net/segments.h"

#include <dirent.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/memory.h"

#define SUFFIX ".spool1"

enum {
    NAME_SIZE = 32,
    NAME_DIGITS = 16,
    BODY_SIZE_MAX = 1 << 20,
    SEGMENT_SIZE_MAX = 1 << 20,
    SEGMENTS_MIN = 16,
};

/* Little-endian. The checksum covers all that follows it, the body included. */
typedef struct {
    uint32_t checksum, size;
    uint64_t sequence, time;
} record_header;

typedef struct {
    uint64_t first, size; /* its name, and its bytes */
} segment;

struct iw_segments {
    int folder;
    int tail; /* the last segment, if this run writes to it; so a torn end is never written after */
    segment *items;
    size_t count, capacity;
    uint64_t last, size, limit;
    iw_buffer buffer;
};

static const char *name_of(uint64_t first, char name[NAME_SIZE])
{
    snprintf(name, NAME_SIZE, "%016" PRIx64 SUFFIX, first);
    return name;
}

static uint32_t checksum_of(const record_header *header, iw_bytes body)
{
    size_t skipped = sizeof header->checksum;
    uLong sum = crc32(0, (const Bytef *)header + skipped, (uInt)(sizeof *header - skipped));
    return htole32((uint32_t)crc32(sum, body.data, (uInt)body.size));
}

static void add_segment(iw_segments *self, segment item)
{
    self->items = iw_reserve(self->items, &self->capacity, self->count + 1, sizeof *self->items);
    self->items[self->count++] = item;
    self->size += item.size;
}

static void close_tail(iw_segments *self)
{
    if (self->tail >= 0) {
        fdatasync(self->tail);
        close(self->tail);
        self->tail = -1;
    }
}

static void delete_oldest(iw_segments *self)
{
    char name[NAME_SIZE];
    unlinkat(self->folder, name_of(self->items[0].first, name), 0);
    self->size -= self->items[0].size;
    memmove(self->items, self->items + 1, --self->count * sizeof *self->items);
}

static bool read_body(iw_segments *self, int file, uint64_t offset, const record_header *header,
                      iw_spooled *message)
{
    size_t size = le32toh(header->size);
    self->buffer.data = iw_reserve(self->buffer.data, &self->buffer.capacity, size, 1);
    *message =
        (iw_spooled){le64toh(header->sequence), (iw_time)le64toh(header->time), {self->buffer.data, size}};
    return message->sequence < IW_SPOOL_SEQUENCE_LIMIT && message->time > INT64_MIN &&
           pread(file, self->buffer.data, size, (off_t)(offset + sizeof *header)) == (ssize_t)size &&
           checksum_of(header, message->body) == header->checksum;
}

static bool find_in(iw_segments *self, const segment *item, uint64_t sequence, iw_segment_hint *hint,
                    uint64_t finished, iw_spooled *message)
{
    char name[NAME_SIZE];
    int file = openat(self->folder, name_of(item->first, name), O_RDONLY | O_CLOEXEC);
    uint64_t offset = hint->segment == item->first ? hint->offset : 0;
    bool found = false;
    record_header header;
    while (file >= 0 && !found && pread(file, &header, sizeof header, (off_t)offset) == sizeof header &&
           header.size != 0 && le32toh(header.size) <= BODY_SIZE_MAX) {
        found = le64toh(header.sequence) >= sequence && read_body(self, file, offset, &header, message);
        offset += sizeof header + le32toh(header.size);
        if (le64toh(header.sequence) <= finished && le64toh(header.sequence) >= item->first) {
            *hint = (iw_segment_hint){item->first, offset};
        }
    }
    if (file >= 0) {
        close(file);
    }
    return found;
}

bool iw_segments_find(iw_segments *self, uint64_t sequence, iw_segment_hint *hint, uint64_t finished,
                      iw_spooled *message)
{
    for (size_t i = 0; i < self->count; i++) {
        bool may_hold = i + 1 == self->count || self->items[i + 1].first > sequence;
        if (may_hold && find_in(self, &self->items[i], sequence, hint, finished, message)) {
            return true;
        }
    }
    return false;
}

static int is_segment(const struct dirent *entry)
{
    return strspn(entry->d_name, "0123456789abcdef") == NAME_DIGITS &&
           strcmp(entry->d_name + NAME_DIGITS, SUFFIX) == 0 && entry->d_name[0] == '0';
}

static void find_last(iw_segments *self)
{
    self->last = self->items[self->count - 1].first;
    iw_segment_hint hint = {0};
    iw_spooled message;
    while (iw_segments_find(self, self->last + 1, &hint, self->last, &message)) {
        self->last = message.sequence;
    }
}

iw_segments *iw_segments_open(const char *folder, uint64_t limit_bytes, iw_error *error)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_segment, alphasort);
    if (count < 0) {
        iw_error_set_at(error, folder, 0, "cannot read: %s", strerror(errno));
        return NULL;
    }
    iw_segments *self = iw_allocate(1, sizeof *self);
    *self = (iw_segments){
        .folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC), .tail = -1, .limit = limit_bytes};
    for (int i = 0; i < count; i++) {
        struct stat status = {0};
        fstatat(self->folder, entries[i]->d_name, &status, 0);
        add_segment(self, (segment){strtoull(entries[i]->d_name, NULL, 16), (uint64_t)status.st_size});
        free(entries[i]);
    }
    free(entries);
    if (self->count > 0) {
        find_last(self);
    }
    return self;
}

void iw_segments_close(iw_segments *self)
{
    if (self != NULL) {
        close_tail(self);
        close(self->folder);
        free(self->items);
        free(self->buffer.data);
        free(self);
    }
}

static bool start_segment(iw_segments *self, uint64_t first)
{
    char name[NAME_SIZE];
    close_tail(self);
    self->tail = openat(self->folder, name_of(first, name), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0640);
    if (self->tail >= 0) {
        add_segment(self, (segment){first, 0});
    }
    return self->tail >= 0;
}

static uint64_t segment_size(const iw_segments *self)
{
    return self->limit / SEGMENTS_MIN < SEGMENT_SIZE_MAX ? self->limit / SEGMENTS_MIN : SEGMENT_SIZE_MAX;
}

bool iw_segments_append(iw_segments *self, const iw_spooled *message, bool *dropped, iw_error *error)
{
    record_header header = {0, htole32((uint32_t)message->body.size), htole64(message->sequence),
                            htole64((uint64_t)message->time)};
    header.checksum = checksum_of(&header, message->body);
    iw_buffer *record = &self->buffer;
    record->size = 0;
    iw_buffer_append(record, (iw_bytes){(const uint8_t *)&header, sizeof header});
    iw_buffer_append(record, message->body);
    bool has_tail = self->tail >= 0 && self->items[self->count - 1].size < segment_size(self);
    if (!has_tail && !start_segment(self, message->sequence)) {
        return iw_fail(error, "%s", strerror(errno));
    }
    while (self->count > 1 && self->size + record->size > self->limit) {
        delete_oldest(self);
        *dropped = true;
    }
    segment *tail = &self->items[self->count - 1];
    ssize_t written = pwrite(self->tail, record->data, record->size, (off_t)tail->size);
    if (written != (ssize_t)record->size) {
        /* What was written fails its checksum, and the next message overwrites it. */
        return iw_fail(error, "%s", strerror(written < 0 ? errno : ENOSPC));
    }
    tail->size += record->size;
    self->size += record->size;
    self->last = message->sequence;
    return true;
}

void iw_segments_release(iw_segments *self, uint64_t sequence)
{
    while (self->count > 1 && self->items[1].first <= sequence + 1) {
        delete_oldest(self);
    }
}

void iw_segments_sync(iw_segments *self)
{
    if (self->tail >= 0) {
        fdatasync(self->tail);
        fsync(self->folder);
    }
}

uint64_t iw_segments_last(const iw_segments *self)
{
    return self->last;
}

uint64_t iw_segments_first(const iw_segments *self)
{
    return self->count > 0 ? self->items[0].first : UINT64_MAX;
}

bool iw_segments_are_nearly_full(const iw_segments *self)
{
    return self->size > self->limit / 4 * 3;
}
