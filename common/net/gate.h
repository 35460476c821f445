/* Decides who may connect: a ZAP handler with an allow-list for each link. A list is a folder of public keys,
 * and a file's name says whose key it is. The folders are read again every second. */
#ifndef IW_NET_GATE_H
#define IW_NET_GATE_H

#include "net/socket.h"

typedef struct iw_gate iw_gate;

typedef enum {
    IW_LINK_STATIONS,
    IW_LINK_FEED,
    IW_LINK_COUNT,
} iw_link;

typedef struct {
    const char *key_path;
    const char *folders[IW_LINK_COUNT]; /* NULL leaves that link without keys */
} iw_gate_options;

/* Reads the files. It admits nobody until iw_gate_open. */
iw_gate *iw_gate_new(const iw_gate_options *options, iw_error *error);
bool iw_gate_open(iw_gate *self, iw_loop *loop, iw_error *error);
void iw_gate_destroy(iw_gate *self);

/* Puts a listener behind the gate, if its link has a list. */
void iw_gate_guard(const iw_gate *self, iw_link link, iw_socket_setup *setup);
bool iw_gate_guards(const iw_gate *self, iw_link link);

/* Whose key this is now, or NULL. `key` is an iw_message's `user`. Valid until the loop turns. */
const char *iw_gate_owner(const iw_gate *self, iw_link link, const char *key);

/* Counts of connections refused, and of keys that have left the list. */
uint64_t iw_gate_refusals(const iw_gate *self, iw_link link);
uint64_t iw_gate_revocations(const iw_gate *self, iw_link link);

const char *iw_link_name(iw_link link);

#endif
