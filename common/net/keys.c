#include "net/keys.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

#include "base/log.h"
#include "base/memory.h"
#include "base/settings.h"

/* Finds a line `name = "KEY"`. Z85 has # and = among its letters, so this is not an INI file. */
static bool find_key(const char *text, const char *name, iw_key *key)
{
    for (const char *line = text; *line != '\0'; line += strcspn(line, "\r\n")) {
        line += strspn(line, " \t\r\n");
        if (strncmp(line, name, strlen(name)) == 0) {
            const char *value = line + strlen(name) + strspn(line + strlen(name), " \t");
            value += *value == '=';
            value += strspn(value, " \t\"'");
            uint8_t bytes[32];
            snprintf(key->text, sizeof key->text, "%s", value);
            return strcspn(value, " \t\r\n\"'") == IW_KEY_SIZE - 1 &&
                   zmq_z85_decode(bytes, key->text) != NULL;
        }
    }
    return false;
}

static bool load(const char *path, const char *name, iw_key *key, const char *advice, iw_error *error)
{
    char *text = iw_settings_read_text(path, error);
    bool found = text != NULL && (find_key(text, name, key) ||
                                  iw_fail_at(error, path, 0, "holds no valid %s; %s", name, advice));
    free(text);
    return found;
}

bool iw_key_load(const char *path, iw_key *key, iw_error *error)
{
    return load(path, "public-key", key, "'ionwatch keygen' makes one", error);
}

bool iw_key_pair_load(const char *path, iw_key_pair *pair, iw_error *error)
{
    if (!load(path, "secret-key", &pair->secret, "give the file that ends in " IW_SECRET_KEY_SUFFIX, error)) {
        return false;
    }
    struct stat status;
    if (stat(path, &status) == 0 && (status.st_mode & S_IROTH) != 0) {
        iw_log(IW_LOG_WARNING, "%s: every user can read this secret key; run chmod o-r on it", path);
    }
    return zmq_curve_public(pair->public.text, pair->secret.text) == 0 ||
           iw_fail_at(error, path, 0, "this build of ZeroMQ has no CURVE");
}

static bool write_certificate(const char *path, const iw_key_pair *pair, bool secret, iw_error *error)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, secret ? 0600 : 0644);
    if (descriptor < 0) {
        return iw_fail_at(error, path, 0, "cannot create: %s", strerror(errno));
    }
    bool written =
        dprintf(descriptor, "# %s\nmetadata\ncurve\n    public-key = \"%s\"\n",
                secret ? "A SECRET ZeroMQ CURVE key. Keep it on the machine that uses it."
                       : "A public ZeroMQ CURVE key. Hand it to the other end by a way that you trust.",
                pair->public.text) > 0 &&
        (!secret || dprintf(descriptor, "    secret-key = \"%s\"\n", pair->secret.text) > 0) &&
        fsync(descriptor) == 0;
    if (!written) {
        iw_error_set_at(error, path, 0, "cannot write: %s", strerror(errno));
        unlink(path);
    }
    close(descriptor);
    return written;
}

bool iw_key_pair_generate(const char *stem, iw_error *error)
{
    char public_path[PATH_MAX + sizeof IW_SECRET_KEY_SUFFIX];
    char secret_path[sizeof public_path];
    snprintf(public_path, sizeof public_path, "%.*s" IW_PUBLIC_KEY_SUFFIX, PATH_MAX, stem);
    snprintf(secret_path, sizeof secret_path, "%.*s" IW_SECRET_KEY_SUFFIX, PATH_MAX, stem);
    iw_key_pair pair;
    if (zmq_curve_keypair(pair.public.text, pair.secret.text) != 0) {
        return iw_fail(error, "this build of ZeroMQ has no CURVE");
    }
    if (!write_certificate(secret_path, &pair, true, error)) {
        return false;
    }
    if (!write_certificate(public_path, &pair, false, error)) {
        unlink(secret_path);
        return false;
    }
    return true;
}

bool iw_client_keys_load(iw_client_keys *self, iw_error *error)
{
    if ((self->own_path == NULL) != (self->server_path == NULL)) {
        return iw_fail(error, "--key and --estimator-key go together");
    }
    return self->own_path == NULL || (iw_key_pair_load(self->own_path, &self->own, error) &&
                                      iw_key_load(self->server_path, &self->server, error));
}
