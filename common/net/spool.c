#include "net/spool.h"

#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/log.h"
#include "base/memory.h"
#include "gnss/place.h"

#define MAGIC "ionspool"

enum {
    WAITING_MAX = IW_SPOOL_MEMORY_COUNT / 2
};

/* Little-endian. It is rewritten in place, within one sector, which works even on a full disk. */
typedef struct {
    char magic[8];
    uint64_t version;
    char station[8];
    uint64_t last;
    struct {
        uint64_t name, sequence, time;
    } readers[IW_SPOOL_READERS_MAX];
    uint64_t checksum;
} saved_state;

typedef struct {
    uint64_t name; /* a hash */
    iw_spool_mark mark;
    iw_segment_hint hint;
} spool_reader;

struct iw_spool {
    char station[IW_STATION_NAME_SIZE];
    char *folder;
    iw_segments *segments; /* NULL without a folder */
    int state_file;
    bool changed, failing;
    uint64_t last, first_of_run, drops;
    spool_reader readers[IW_SPOOL_READERS_MAX];
    size_t reader_count;
    struct {
        iw_time time;
        iw_buffer body;
    } newest[IW_SPOOL_MEMORY_COUNT]; /* by sequence, in a ring */
};

static uint64_t checksum_of(const saved_state *state)
{
    return htole64(crc32(0, (const Bytef *)state, offsetof(saved_state, checksum)));
}

static bool save_state(iw_spool *self)
{
    saved_state state = {.version = htole64(IW_SPOOL_VERSION), .last = htole64(self->last)};
    memcpy(state.magic, MAGIC, sizeof state.magic);
    memcpy(state.station, self->station, sizeof self->station);
    for (size_t i = 0; i < self->reader_count; i++) {
        state.readers[i].name = htole64(self->readers[i].name);
        state.readers[i].sequence = htole64(self->readers[i].mark.sequence);
        state.readers[i].time = htole64((uint64_t)self->readers[i].mark.time);
    }
    state.checksum = checksum_of(&state);
    self->changed = pwrite(self->state_file, &state, sizeof state, 0) != sizeof state;
    return !self->changed;
}

static bool is_possible(const saved_state *state)
{
    for (size_t i = 0; i < IW_SPOOL_READERS_MAX; i++) {
        if (le64toh(state->readers[i].sequence) > le64toh(state->last)) {
            return false;
        }
    }
    return le64toh(state->last) < IW_SPOOL_SEQUENCE_LIMIT;
}

/* A state that is missing or damaged comes back zeroed: then all that the folder holds is sent again. */
static bool read_state(iw_spool *self, saved_state *state, iw_error *error)
{
    ssize_t size = pread(self->state_file, state, sizeof *state, 0);
    if (memcmp(state->magic, MAGIC, sizeof state->magic) == 0 && le64toh(state->version) > IW_SPOOL_VERSION) {
        return iw_fail_at(error, self->folder, 0, "this spool has format %" PRIu64 ", from a newer ionwatch",
                          le64toh(state->version));
    }
    if (size != sizeof *state || state->checksum != checksum_of(state) || !is_possible(state)) {
        if (size != 0) {
            iw_log(IW_LOG_WARNING, "%s: the spool's state is damaged; sending all of it again", self->folder);
        }
        *state = (saved_state){0};
        return true;
    }
    return memcmp(state->station, self->station, sizeof self->station) == 0 ||
           iw_fail_at(error, self->folder, 0, "this spool is %.4s's; give %s a folder of its own",
                      state->station, self->station);
}

static void resume(iw_spool *self, const saved_state *state)
{
    self->last = iw_segments_last(self->segments);
    self->last = le64toh(state->last) > self->last ? le64toh(state->last) : self->last;
    uint64_t first = iw_segments_first(self->segments);
    for (spool_reader *reader = self->readers; reader < self->readers + self->reader_count; reader++) {
        reader->mark.sequence = first > 0 && first <= self->last ? first - 1 : self->last;
        for (size_t k = 0; k < IW_SPOOL_READERS_MAX; k++) {
            if (le64toh(state->readers[k].name) == reader->name) {
                reader->mark = (iw_spool_mark){le64toh(state->readers[k].sequence),
                                               (iw_time)le64toh(state->readers[k].time)};
            }
        }
    }
}

static bool open_folder(iw_spool *self, const iw_spool_options *options, iw_error *error)
{
    self->folder = iw_duplicate_text(options->folder);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/state", self->folder);
    if (mkdir(self->folder, 0750) == 0 || errno == EEXIST) {
        self->state_file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0640);
    }
    if (self->state_file < 0) {
        return iw_fail_at(error, self->folder, 0, "cannot spool here: %s", strerror(errno));
    }
    if (flock(self->state_file, LOCK_EX | LOCK_NB) != 0) {
        return iw_fail_at(error, self->folder, 0, "another agent is using this spool");
    }
    saved_state state = {0};
    if (!read_state(self, &state, error)) {
        return false;
    }
    self->segments = iw_segments_open(self->folder, options->limit_bytes, error);
    if (self->segments == NULL) {
        return false;
    }
    resume(self, &state);
    save_state(self);
    return true;
}

iw_spool *iw_spool_new(const iw_spool_options *options, iw_error *error)
{
    iw_spool *self = iw_allocate(1, sizeof *self);
    self->state_file = -1;
    self->reader_count = options->reader_count;
    snprintf(self->station, sizeof self->station, "%s", options->station);
    for (size_t i = 0; i < self->reader_count; i++) {
        const char *name = options->reader_names[i];
        self->readers[i].name = 1 + (uint64_t)crc32(0, (const Bytef *)name, (uInt)strlen(name));
    }
    if (options->folder != NULL && !open_folder(self, options, error)) {
        iw_spool_destroy(self);
        return NULL;
    }
    self->first_of_run = self->last + 1;
    return self;
}

void iw_spool_destroy(iw_spool *self)
{
    if (self == NULL) {
        return;
    }
    iw_spool_tend(self, false);
    iw_segments_close(self->segments);
    if (self->state_file >= 0) {
        close(self->state_file);
    }
    for (size_t i = 0; i < IW_SPOOL_MEMORY_COUNT; i++) {
        free(self->newest[i].body.data);
    }
    free(self->folder);
    free(self);
}

/* The marks of the slowest and the fastest reader. */
static void span_of_marks(const iw_spool *self, uint64_t *least, uint64_t *most)
{
    *least = self->last;
    *most = 0;
    for (size_t i = 0; i < self->reader_count; i++) {
        uint64_t sequence = self->readers[i].mark.sequence;
        *least = sequence < *least ? sequence : *least;
        *most = sequence > *most ? sequence : *most;
    }
}

static void write_to_disk(iw_spool *self, const iw_spooled *message)
{
    iw_error error;
    bool dropped = false;
    bool failing = !iw_segments_append(self->segments, message, &dropped, &error);
    if (failing) {
        save_state(self); /* so that even after kill -9, the hole shows */
    }
    if (failing && !self->failing) {
        iw_log_event(IW_LOG_ERROR, "spool-failing", self->station,
                     "%s: cannot write: %s; only the newest %d reports are kept", self->folder, error.message,
                     IW_SPOOL_MEMORY_COUNT);
    } else if (self->failing && !failing) {
        iw_log_event(IW_LOG_NOTE, "spool-recovered", self->station, "%s: writing again", self->folder);
    }
    self->failing = failing;
    if (dropped && iw_log_tally(&self->drops)) {
        iw_log_event(IW_LOG_WARNING, "spool-full", self->station,
                     "%s: the spool is at its limit, and drops its oldest reports", self->folder);
    }
}

void iw_spool_add(iw_spool *self, iw_time time, iw_bytes body)
{
    size_t place = ++self->last % IW_SPOOL_MEMORY_COUNT;
    self->newest[place].time = time;
    self->newest[place].body.size = 0;
    iw_buffer_append(&self->newest[place].body, body);
    if (self->segments != NULL) {
        iw_spool_tend(self, false);
        write_to_disk(self, &(iw_spooled){self->last, time, body});
    }
}

uint64_t iw_spool_last(const iw_spool *self)
{
    return self->last;
}

bool iw_spool_find(iw_spool *self, size_t reader, uint64_t sequence, iw_spooled *message)
{
    bool ring_is_full = self->last + 1 - self->first_of_run > IW_SPOOL_MEMORY_COUNT;
    uint64_t in_memory = ring_is_full ? self->last + 1 - IW_SPOOL_MEMORY_COUNT : self->first_of_run;
    spool_reader *who = &self->readers[reader];
    if (sequence < in_memory && self->segments != NULL &&
        iw_segments_find(self->segments, sequence, &who->hint, who->mark.sequence, message) &&
        message->sequence < in_memory) {
        return true;
    }
    sequence = sequence > in_memory ? sequence : in_memory;
    size_t place = sequence % IW_SPOOL_MEMORY_COUNT;
    *message = (iw_spooled){sequence, self->newest[place].time, iw_buffer_bytes(&self->newest[place].body)};
    return sequence <= self->last;
}

iw_spool_mark iw_spool_mark_of(const iw_spool *self, size_t reader)
{
    return self->readers[reader].mark;
}

void iw_spool_advance(iw_spool *self, size_t reader, uint64_t sequence)
{
    iw_spool_mark *mark = &self->readers[reader].mark;
    iw_spooled message;
    if (sequence <= mark->sequence) {
        return;
    }
    if (iw_spool_find(self, reader, sequence, &message)) {
        /* The end of a hole has no time of its own. */
        mark->time = message.time - (message.sequence != sequence);
    }
    mark->sequence = sequence;
    self->changed = true;
}

bool iw_spool_has_room(const iw_spool *self)
{
    uint64_t least = 0;
    uint64_t most = 0;
    span_of_marks(self, &least, &most);
    bool disk_has_room =
        self->segments != NULL && !self->failing && !iw_segments_are_nearly_full(self->segments);
    return self->last - (disk_has_room ? most : least) < WAITING_MAX;
}

void iw_spool_tend(iw_spool *self, bool sync)
{
    if (self->segments == NULL) {
        return;
    }
    if (self->changed) {
        uint64_t least = 0;
        uint64_t most = 0;
        span_of_marks(self, &least, &most);
        save_state(self);
        iw_segments_release(self->segments, least);
    }
    if (sync) {
        iw_segments_sync(self->segments);
        fdatasync(self->state_file);
    }
}
