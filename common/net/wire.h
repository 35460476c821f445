/* What the encoders and decoders share. */
#ifndef IW_NET_WIRE_H
#define IW_NET_WIRE_H

#include <protobuf-c/protobuf-c.h>
#include <stdbool.h>

/* Bytes that belong to someone else. */
typedef struct {
    const uint8_t *data;
    size_t size;
} iw_bytes;

/* Starts zeroed; release `data` with free(). */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
} iw_buffer;

void iw_buffer_append(iw_buffer *self, iw_bytes bytes);
void iw_buffer_append_message(iw_buffer *self, const ProtobufCMessage *message);

static inline iw_bytes iw_buffer_bytes(const iw_buffer *self)
{
    return (iw_bytes){self->data, self->size};
}

/* Memory for the many small parts of one message, released together. Starts zeroed. */
typedef struct {
    void **blocks;
    size_t count, capacity;
    uint8_t *spare; /* the unused start of the latest shared block */
    size_t spare_size;
    size_t unpacked_size; /* what iw_arena_unpack last asked for */
} iw_arena;

/* Two bytes on the wire can become two hundred in memory. */
enum {
    IW_UNPACKED_SIZE_MAX = 64 << 20
};

/* Zeroed. */
void *iw_arena_allocate(iw_arena *self, size_t count, size_t item_size) __attribute__((returns_nonnull));
char *iw_arena_text(iw_arena *self, const char *text);

/* A message with its defaults, and an array of pointers to such messages for a repeated field. */
void *iw_arena_message(iw_arena *self, const ProtobufCMessageDescriptor *kind);
void *iw_arena_messages(iw_arena *self, const ProtobufCMessageDescriptor *kind, size_t count);

/* NULL for bytes that are not such a message, or that unpack to over the limit. */
void *iw_arena_unpack(iw_arena *self, const ProtobufCMessageDescriptor *kind, iw_bytes bytes);

void iw_arena_clear(iw_arena *self);

/* False unless the text fits and is all printable ASCII, which protobuf-c does not check. */
bool iw_wire_copy_text(char *destination, size_t size, const char *text);

/* Random and never 0, to tell one run of a program from another. */
uint64_t iw_wire_new_identity(void);

#endif
