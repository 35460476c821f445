/* The outcome of reading or writing without blocking. */
#ifndef IW_NET_SOURCE_TRANSFER_H
#define IW_NET_SOURCE_TRANSFER_H

typedef enum {
    IW_TRANSFER_FAILED,
    IW_TRANSFER_CLOSED,
    IW_TRANSFER_WANTS_READ,
    IW_TRANSFER_WANTS_WRITE,
    IW_TRANSFER_DONE,
} iw_transfer;

#endif
