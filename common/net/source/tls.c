#include "net/source/tls.h"

#include <arpa/inet.h>
#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <string.h>

#include "base/late_library.h"
#include "base/memory.h"

// clang-format off
#define FUNCTIONS(X) \
    X(TLS_client_method) X(SSL_CTX_new) X(SSL_CTX_free) X(SSL_CTX_ctrl) X(SSL_CTX_set_options) \
    X(SSL_CTX_set_verify) X(SSL_CTX_load_verify_file) X(SSL_CTX_set_default_verify_dir) X(SSL_new) \
    X(SSL_free) X(SSL_ctrl) X(SSL_set_fd) X(SSL_set1_host) X(SSL_set_connect_state) X(SSL_write_ex) \
    X(SSL_read_ex) X(SSL_get_error) X(SSL_get_verify_result) X(X509_verify_cert_error_string) \
    X(ERR_clear_error) X(ERR_get_error) X(ERR_reason_error_string)
// clang-format on

static struct {
    FUNCTIONS(IW_LATE_POINTER)
} openssl;

struct iw_tls {
    SSL_CTX *context;
    SSL *session;
};

static const char *last_reason(void)
{
    unsigned long code = openssl.ERR_get_error();
    const char *reason =
        ERR_SYSTEM_ERROR(code) ? strerror(ERR_GET_REASON(code)) : openssl.ERR_reason_error_string(code);
    return reason != NULL ? reason : "no reason given";
}

iw_tls *iw_tls_new(const char *ca_path, iw_error *error)
{
    static const char *const NAMES[] = {FUNCTIONS(IW_LATE_NAME) NULL};
    if (!iw_late_library_load("libssl.so.3", NAMES, &openssl, error)) {
        return NULL;
    }
    SSL_CTX *context = openssl.SSL_CTX_new(openssl.TLS_client_method());
    /* The folder of authorities is read on demand, unlike their bundle. */
    if (context == NULL || (ca_path != NULL ? openssl.SSL_CTX_load_verify_file(context, ca_path)
                                            : openssl.SSL_CTX_set_default_verify_dir(context)) != 1) {
        iw_error_set_at(error, ca_path != NULL ? ca_path : "TLS", 0, "cannot load certificates: %s",
                        last_reason());
        openssl.SSL_CTX_free(context);
        return NULL;
    }
    openssl.SSL_CTX_set_verify(context, SSL_VERIFY_PEER, NULL);
    openssl.SSL_CTX_ctrl(context, SSL_CTRL_SET_MIN_PROTO_VERSION, TLS1_2_VERSION, NULL);
    openssl.SSL_CTX_set_options(context, SSL_OP_IGNORE_UNEXPECTED_EOF);
    iw_tls *self = iw_allocate(1, sizeof *self);
    self->context = context;
    return self;
}

void iw_tls_destroy(iw_tls *self)
{
    if (self != NULL) {
        openssl.SSL_free(self->session);
        openssl.SSL_CTX_free(self->context);
        free(self);
    }
}

bool iw_tls_begin(iw_tls *self, int descriptor, const char *host, iw_error *error)
{
    openssl.SSL_free(self->session);
    self->session = openssl.SSL_new(self->context);
    if (self->session == NULL || openssl.SSL_set_fd(self->session, descriptor) != 1 ||
        openssl.SSL_set1_host(self->session, host) != 1) {
        return iw_fail(error, "TLS: %s", last_reason());
    }
    struct in_addr number;
    if (strchr(host, ':') == NULL && inet_pton(AF_INET, host, &number) != 1) {
        openssl.SSL_ctrl(self->session, SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name,
                         (void *)host);
    }
    openssl.SSL_set_connect_state(self->session);
    return true;
}

static iw_transfer outcome(iw_tls *self, int result, iw_error *error)
{
    int cause = errno;
    switch (openssl.SSL_get_error(self->session, result)) {
    case SSL_ERROR_NONE:
        return IW_TRANSFER_DONE;
    case SSL_ERROR_WANT_READ:
        return IW_TRANSFER_WANTS_READ;
    case SSL_ERROR_WANT_WRITE:
        return IW_TRANSFER_WANTS_WRITE;
    case SSL_ERROR_ZERO_RETURN:
        return IW_TRANSFER_CLOSED;
    case SSL_ERROR_SYSCALL:
        iw_error_set(error, "TLS: %s", strerror(cause));
        return IW_TRANSFER_FAILED;
    default:
        break;
    }
    long verdict = openssl.SSL_get_verify_result(self->session);
    if (verdict != X509_V_OK) {
        iw_error_set(error, "the caster's certificate is refused: %s",
                     openssl.X509_verify_cert_error_string(verdict));
    } else {
        iw_error_set(error, "TLS: %s", last_reason());
    }
    return IW_TRANSFER_FAILED;
}

iw_transfer iw_tls_write(iw_tls *self, const void *bytes, size_t size, iw_error *error)
{
    openssl.ERR_clear_error();
    return outcome(self, openssl.SSL_write_ex(self->session, bytes, size, &size), error);
}

iw_transfer iw_tls_read(iw_tls *self, void *bytes, size_t *size, iw_error *error)
{
    openssl.ERR_clear_error();
    return outcome(self, openssl.SSL_read_ex(self->session, bytes, *size, size), error);
}
