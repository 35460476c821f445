/* CURVE keys, in ZeroMQ's certificate files: NAME.key is public, and NAME.key_secret holds the pair. */
#ifndef IW_NET_KEYS_H
#define IW_NET_KEYS_H

#include "base/options.h"

#define IW_PUBLIC_KEY_SUFFIX ".key"
#define IW_SECRET_KEY_SUFFIX ".key_secret"

enum {
    IW_KEY_SIZE = 41, /* 32 bytes as Z85, and a zero */
};

typedef struct {
    char text[IW_KEY_SIZE];
} iw_key;

typedef struct {
    iw_key public, secret;
} iw_key_pair;

/* No error quotes the file's content. */
bool iw_key_load(const char *path, iw_key *key, iw_error *error);
bool iw_key_pair_load(const char *path, iw_key_pair *pair, iw_error *error);

/* Writes a new pair to STEM.key and STEM.key_secret. It never replaces a file. */
bool iw_key_pair_generate(const char *stem, iw_error *error);

/* What one who dials an estimator needs. Starts zeroed. */
typedef struct {
    const char *own_path, *server_path;
    iw_key_pair own;
    iw_key server;
} iw_client_keys;

/* Rows for a table of iw_option. */
#define IW_CLIENT_KEY_OPTIONS(keys)                                                                          \
    {"key", "FILE", "your NAME.key_secret, from 'ionwatch keygen'", .text = &(keys)->own_path},              \
    {                                                                                                        \
        "estimator-key", "FILE", "the estimator's public NAME.key", .text = &(keys)->server_path             \
    }

/* Reads both files, or does nothing where neither is named. */
bool iw_client_keys_load(iw_client_keys *self, iw_error *error);

#endif
