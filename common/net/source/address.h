/* Where a receiver's stream comes from, as a user writes it. No message here quotes a password. */
#ifndef IW_NET_SOURCE_ADDRESS_H
#define IW_NET_SOURCE_ADDRESS_H

#include "base/error.h"

enum {
    IW_ADDRESS_PART_SIZE = 256,
};

typedef enum {
    IW_ADDRESS_NONE,
    IW_ADDRESS_STANDARD_INPUT, /* - */
    IW_ADDRESS_SERIAL,         /* serial://DEVICE[?baud=N] */
    IW_ADDRESS_TCP,            /* tcp://HOST:PORT */
    IW_ADDRESS_NTRIP,          /* ntrip://[USER:PASSWORD@]HOST[:PORT]/MOUNTPOINT */
    IW_ADDRESS_NTRIP_TLS,      /* ntrips://... */
} iw_address_kind;

typedef struct {
    iw_address_kind kind;
    int port, baud;
    char host[IW_ADDRESS_PART_SIZE];
    char path[IW_ADDRESS_PART_SIZE];     /* the mountpoint, or the device */
    char login[IW_ADDRESS_PART_SIZE];    /* USER:PASSWORD, or empty */
    char name[3 * IW_ADDRESS_PART_SIZE]; /* for messages, without the login */
} iw_address;

/* Whether the text is meant as an address, and not as a file or a folder. */
bool iw_address_is_meant(const char *text);

bool iw_address_parse(const char *text, iw_address *address, iw_error *error);
bool iw_address_is_ntrip(const iw_address *self);
bool iw_address_equals(const iw_address *a, const iw_address *b);

/* Takes the login from a file of one line, USER:PASSWORD. */
bool iw_address_load_login(iw_address *self, const char *path, iw_error *error);

/* Overwrites any login in a word of the command line. False if there is none. */
bool iw_address_hide_login(char *word);

#endif
