#include "net/wire.h"

#include <stdalign.h>
#include <stddef.h>
#include <string.h>
#include <uv.h>

#include "base/memory.h"

/* Parts share a block, but not under AddressSanitizer, which could then not see one overrun. */
#ifndef __has_feature
#define __has_feature(name) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
static const size_t SHARED_PART_SIZE_MAX = 0;
#else
static const size_t SHARED_PART_SIZE_MAX = 1024;
#endif
static const size_t BLOCK_SIZE = 8192;

static uint8_t *extend(iw_buffer *self, size_t size)
{
    self->data = iw_reserve(self->data, &self->capacity, self->size + size, 1);
    self->size += size;
    return self->data + self->size - size;
}

void iw_buffer_append(iw_buffer *self, iw_bytes bytes)
{
    if (bytes.size > 0) {
        memcpy(extend(self, bytes.size), bytes.data, bytes.size);
    }
}

void iw_buffer_append_message(iw_buffer *self, const ProtobufCMessage *message)
{
    protobuf_c_message_pack(message, extend(self, protobuf_c_message_get_packed_size(message)));
}

static void *add_block(iw_arena *self, size_t count, size_t item_size)
{
    self->blocks = iw_reserve(self->blocks, &self->capacity, self->count + 1, sizeof(void *));
    void *block = iw_allocate(count, item_size);
    self->blocks[self->count++] = block;
    return block;
}

void *iw_arena_allocate(iw_arena *self, size_t count, size_t item_size)
{
    size_t size = 0;
    if (__builtin_mul_overflow(count, item_size, &size) || size == 0 || size > SHARED_PART_SIZE_MAX) {
        return add_block(self, count, item_size);
    }
    size = (size + alignof(max_align_t) - 1) / alignof(max_align_t) * alignof(max_align_t);
    if (size > self->spare_size) {
        self->spare = add_block(self, BLOCK_SIZE, 1);
        self->spare_size = BLOCK_SIZE;
    }
    self->spare_size -= size;
    return self->spare + self->spare_size;
}

char *iw_arena_text(iw_arena *self, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(iw_arena_allocate(self, size, 1), text, size);
}

void *iw_arena_message(iw_arena *self, const ProtobufCMessageDescriptor *kind)
{
    void *message = iw_arena_allocate(self, 1, kind->sizeof_message);
    protobuf_c_message_init(kind, message);
    return message;
}

void *iw_arena_messages(iw_arena *self, const ProtobufCMessageDescriptor *kind, size_t count)
{
    void **messages = iw_arena_allocate(self, count, sizeof(void *));
    for (size_t i = 0; i < count; i++) {
        messages[i] = iw_arena_message(self, kind);
    }
    return messages;
}

static void *allocate_part(void *arena, size_t size)
{
    const size_t bookkeeping_size = 32;
    iw_arena *self = arena;
    self->unpacked_size += size + bookkeeping_size;
    return self->unpacked_size <= IW_UNPACKED_SIZE_MAX ? iw_arena_allocate(self, size > 0 ? size : 1, 1)
                                                       : NULL;
}

static void leave_part(void *arena, void *part)
{
    (void)arena;
    (void)part;
}

/* protobuf-c sets no limit on nesting. None is needed while no message of proto/ can hold its own kind. */
void *iw_arena_unpack(iw_arena *self, const ProtobufCMessageDescriptor *kind, iw_bytes bytes)
{
    ProtobufCAllocator allocator = {allocate_part, leave_part, self};
    self->unpacked_size = 0;
    return protobuf_c_message_unpack(kind, &allocator, bytes.size, bytes.data);
}

void iw_arena_clear(iw_arena *self)
{
    for (size_t i = 0; i < self->count; i++) {
        free(self->blocks[i]);
    }
    free(self->blocks);
    *self = (iw_arena){0};
}

bool iw_wire_copy_text(char *destination, size_t size, const char *text)
{
    for (size_t i = 0; i < size; i++) {
        destination[i] = text[i];
        if (text[i] == '\0') {
            return true;
        }
        if (text[i] < ' ' || text[i] > '~') {
            break;
        }
    }
    destination[0] = '\0';
    return false;
}

uint64_t iw_wire_new_identity(void)
{
    uint64_t identity = 0;
    if (uv_random(NULL, NULL, &identity, sizeof identity, 0, NULL) != 0) {
        identity = uv_hrtime();
    }
    return identity | 1U;
}
