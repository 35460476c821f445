/* Copies the state of a long run to or from a block of bytes, so that one function describes both ways.
 * Only plain data may pass, and only to the same build. */
#ifndef IW_SBAS_TRANSFER_H
#define IW_SBAS_TRANSFER_H

#include <stdbool.h>
#include <stddef.h>

/* To save, start from {0} and free `bytes` afterwards. */
typedef struct {
    bool loading;
    unsigned char *bytes;
    size_t used, capacity;
    bool ran_out; /* a load asked for more than there is */
} iw_transfer;

void iw_transfer_bytes(iw_transfer *self, void *data, size_t size);

/* For an array that grows by iw_reserve; returns it, moved if need be. */
void *iw_transfer_array(iw_transfer *self, void *items, size_t *count, size_t *capacity, size_t item_size);

#define IW_TRANSFER(transfer, value) iw_transfer_bytes(transfer, &(value), sizeof(value))
#define IW_TRANSFER_ARRAY(transfer, items, count, capacity)                                                  \
    ((items) = iw_transfer_array(transfer, items, &(count), &(capacity), sizeof *(items)))

#endif
