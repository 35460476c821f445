#include "formats/layer.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "base/late_library.h"
#include "base/memory.h"

/* Real data shrink to between a half and a twentieth. This bounds the work that a small file can cause. */
static const double UNPACKED_FREE_BYTES = 16 << 20, EXPANSION_MAX = 200.0;

typedef struct {
    int descriptor;
    double size, bytes_read, bytes_unpacked;
    bool is_refused;
} disk_file;

static disk_file *file_of(const iw_layer *self)
{
    while (self->outer != NULL) {
        self = self->outer;
    }
    return self->state;
}

void iw_layer_fail(iw_layer *self, const char *cause)
{
    if (self->failure[0] == '\0') {
        snprintf(self->failure, sizeof self->failure, "%s", cause);
    }
    self->ended = true;
}

void iw_layer_refuse(iw_layer *self, const char *cause)
{
    self->start = self->end;
    iw_layer_fail(self, cause);
}

void iw_layer_refuse_file(iw_layer *self, const char *cause)
{
    file_of(self)->is_refused = true;
    for (; self != NULL; self = self->outer) {
        iw_layer_refuse(self, cause);
    }
}

bool iw_layer_is_refused(const iw_layer *self)
{
    return file_of(self)->is_refused;
}

static void count_unpacked(iw_layer *self, size_t count)
{
    disk_file *file = file_of(self);
    file->bytes_unpacked += (double)count;
    if (file->bytes_unpacked > UNPACKED_FREE_BYTES + EXPANSION_MAX * file->bytes_read) {
        iw_layer_refuse_file(self, "unpacks to over the limit of 200 times its size, so reading stops here");
    }
}

size_t iw_layer_fill(iw_layer *self, size_t wanted)
{
    while (self->end - self->start < wanted && !self->ended) {
        memmove(self->buffer, self->buffer + self->start, self->end - self->start);
        self->end -= self->start;
        self->start = 0;
        size_t count = self->read(self, self->buffer + self->end, IW_LAYER_BUFFER_SIZE - self->end);
        self->end += count;
        self->ended = self->ended || count == 0;
        if (self->outer != NULL) {
            count_unpacked(self, count);
        }
    }
    return self->end - self->start;
}

static bool has_magic(iw_layer *self, size_t offset, const char *magic)
{
    size_t size = strlen(magic);
    return iw_layer_fill(self, offset + size) >= offset + size &&
           memcmp(self->buffer + self->start + offset, magic, size) == 0;
}

static size_t read_file(iw_layer *self, char *bytes, size_t size)
{
    disk_file *file = self->state;
    ssize_t count = TEMP_FAILURE_RETRY(read(file->descriptor, bytes, size));
    if (count < 0) {
        iw_layer_fail(self, strerror(errno));
        return 0;
    }
    file->bytes_read += (double)count;
    return (size_t)count;
}

static void release_file(iw_layer *self)
{
    close(((disk_file *)self->state)->descriptor);
    free(self->state);
}

iw_layer *iw_layer_open_file(const char *path, iw_error *error)
{
    struct stat status = {0};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        iw_error_set_at(error, path, 0, "%s", strerror(errno));
        return NULL;
    }
    if (fstat(descriptor, &status) != 0 || S_ISDIR(status.st_mode)) {
        iw_error_set_at(error, path, 0, "is a folder, not a file");
        close(descriptor);
        return NULL;
    }
    disk_file *file = iw_allocate(1, sizeof *file);
    *file = (disk_file){.descriptor = descriptor, .size = (double)status.st_size};
    iw_layer *self = iw_allocate(1, sizeof *self);
    self->read = read_file;
    self->release = release_file;
    self->state = file;
    return self;
}

double iw_layer_progress(const iw_layer *self)
{
    const disk_file *file = file_of(self);
    return file->bytes_read < file->size ? file->bytes_read / file->size : 1.0;
}

/* gzip goes through zlib, as libarchive 3.6 does not verify its checksum. */
#define GZIP_MAGIC "\x1f\x8b\x08"

static size_t read_gzip(iw_layer *self, char *bytes, size_t size)
{
    z_stream *stream = self->state;
    iw_layer *outer = self->outer;
    stream->next_out = (Bytef *)bytes;
    stream->avail_out = (uInt)size;
    while (stream->avail_out == size && !self->ended) {
        stream->avail_in = (uInt)iw_layer_fill(outer, 1);
        stream->next_in = (Bytef *)outer->buffer + outer->start;
        int status = inflate(stream, Z_NO_FLUSH);
        outer->start = outer->end - stream->avail_in;
        if (status == Z_STREAM_END) {
            self->ended = !has_magic(outer, 0, GZIP_MAGIC);
            inflateReset(stream);
        } else if (status == Z_BUF_ERROR) {
            iw_layer_fail(self, "the gzip data are cut short");
        } else if (status != Z_OK) {
            iw_layer_fail(self, "the gzip data are corrupt, so what came before may be wrong too");
        }
    }
    return size - stream->avail_out;
}

static void release_gzip(iw_layer *self)
{
    inflateEnd(self->state);
    free(self->state);
}

static void start_gzip(iw_layer *self)
{
    self->state = iw_allocate(1, sizeof(z_stream));
    self->read = read_gzip;
    self->release = release_gzip;
    if (inflateInit2((z_stream *)self->state, 16 + MAX_WBITS) != Z_OK) {
        iw_layer_fail(self, "zlib cannot start");
    }
}

// clang-format off
#define FUNCTIONS(X) \
    X(archive_entry_filetype) X(archive_entry_pathname) X(archive_error_string) X(archive_filter_count) \
    X(archive_read_data_block) X(archive_read_free) X(archive_read_new) X(archive_read_next_header) \
    X(archive_read_open) X(archive_read_support_filter_bzip2) X(archive_read_support_filter_compress) \
    X(archive_read_support_filter_xz) X(archive_read_support_format_raw) \
    X(archive_read_support_format_tar) X(archive_read_support_format_zip_streamable)
// clang-format on

static struct {
    FUNCTIONS(IW_LATE_POINTER)
} libarchive;

typedef struct {
    struct archive *archive;
    const void *block;
    size_t block_size, given_size;
} unpacker;

static void fail_in_libarchive(iw_layer *self)
{
    const char *cause = libarchive.archive_error_string(((unpacker *)self->state)->archive);
    char text[sizeof self->failure];
    snprintf(text, sizeof text, "cannot unpack: %s", cause != NULL ? cause : "the data are damaged");
    text[strcspn(text, "\n")] = '\0';
    iw_layer_fail(self, text);
}

static la_ssize_t feed_libarchive(struct archive *archive, void *layer, const void **bytes)
{
    (void)archive;
    iw_layer *outer = layer;
    size_t count = iw_layer_fill(outer, 1);
    *bytes = outer->buffer + outer->start;
    outer->start = outer->end;
    return (la_ssize_t)count;
}

/* By blocks, since archive_read_data drops what it has gathered when it meets damage. */
static size_t read_libarchive(iw_layer *self, char *bytes, size_t size)
{
    unpacker *state = self->state;
    while (state->given_size == state->block_size) {
        la_int64_t offset = 0;
        state->given_size = 0;
        int status =
            libarchive.archive_read_data_block(state->archive, &state->block, &state->block_size, &offset);
        if (status != ARCHIVE_OK) {
            if (status != ARCHIVE_EOF) {
                fail_in_libarchive(self);
            }
            return 0;
        }
    }
    size_t left = state->block_size - state->given_size;
    size_t count = left < size ? left : size;
    memcpy(bytes, (const char *)state->block + state->given_size, count);
    state->given_size += count;
    return count;
}

static void release_libarchive(iw_layer *self)
{
    libarchive.archive_read_free(((unpacker *)self->state)->archive);
    free(self->state);
}

typedef struct {
    size_t offset;
    const char *magic;
    int (**enable)(struct archive *archive);
    bool is_archive;
} wrapping;

static const wrapping *find_wrapping(iw_layer *layer)
{
    static const wrapping WRAPPINGS[] = {
        {0, "\x1f\x9d", &libarchive.archive_read_support_filter_compress, false},
        {0, "BZh", &libarchive.archive_read_support_filter_bzip2, false},
        {0, "\3757zXZ", &libarchive.archive_read_support_filter_xz, false},
        {0, "PK\3\4", &libarchive.archive_read_support_format_zip_streamable, true},
        {257, "ustar", &libarchive.archive_read_support_format_tar, true},
    };
    for (size_t index = 0; index < IW_COUNT(WRAPPINGS); index++) {
        if (has_magic(layer, WRAPPINGS[index].offset, WRAPPINGS[index].magic)) {
            return &WRAPPINGS[index];
        }
    }
    return NULL;
}

static void start_libarchive(iw_layer *self, const wrapping *kind)
{
    static const char *const NAMES[] = {FUNCTIONS(IW_LATE_NAME) NULL};
    iw_error error;
    if (!iw_late_library_load("libarchive.so.13", NAMES, &libarchive, &error)) {
        iw_layer_fail(self, "cannot unpack: libarchive.so.13 is not installed");
        return;
    }
    struct archive *archive = libarchive.archive_read_new();
    struct archive_entry *entry = NULL;
    unpacker *state = iw_allocate(1, sizeof *state);
    state->archive = archive;
    self->state = state;
    self->read = read_libarchive;
    self->release = release_libarchive;
    self->is_archive = kind->is_archive;
    (*kind->enable)(archive);
    if (!kind->is_archive) {
        libarchive.archive_read_support_format_raw(archive);
    }
    if (libarchive.archive_read_open(archive, self->outer, NULL, feed_libarchive, NULL) != ARCHIVE_OK ||
        (!kind->is_archive && libarchive.archive_read_next_header(archive, &entry) != ARCHIVE_OK)) {
        fail_in_libarchive(self);
        self->is_archive = false;
    } else if (!kind->is_archive && libarchive.archive_filter_count(archive) < 2) {
        iw_layer_fail(self, "cannot unpack: the compression header is damaged");
    }
}

bool iw_layer_is_wrapped(iw_layer *self)
{
    return has_magic(self, 0, GZIP_MAGIC) || find_wrapping(self) != NULL;
}

iw_layer *iw_layer_unwrap(iw_layer *outer)
{
    iw_layer *self = iw_allocate(1, sizeof *self);
    const wrapping *kind = find_wrapping(outer);
    self->outer = outer;
    if (kind != NULL) {
        start_libarchive(self, kind);
    } else {
        start_gzip(self);
    }
    return self;
}

bool iw_layer_next_member(iw_layer *self)
{
    self->member_name = NULL;
    self->start = self->end = 0;
    self->ended = true;
    while (self->is_archive) {
        struct archive_entry *entry = NULL;
        unpacker *state = self->state;
        state->given_size = state->block_size = 0;
        int status = libarchive.archive_read_next_header(state->archive, &entry);
        if (status != ARCHIVE_OK && status != ARCHIVE_WARN) {
            if (status != ARCHIVE_EOF) {
                fail_in_libarchive(self);
            }
            self->is_archive = false;
        } else if (libarchive.archive_entry_filetype(entry) == AE_IFREG) {
            const char *name = libarchive.archive_entry_pathname(entry);
            self->member_name = name != NULL ? name : "?";
            self->failure[0] = '\0';
            self->ended = false;
            return true;
        }
    }
    return false;
}

iw_layer *iw_layer_close(iw_layer *self)
{
    iw_layer *outer = self->outer;
    if (self->release != NULL) {
        self->release(self);
    }
    free(self);
    return outer;
}
