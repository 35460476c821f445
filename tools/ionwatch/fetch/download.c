#include "fetch/download.h"

#define CURL_DISABLE_TYPECHECK
#include <curl/curl.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/late_library.h"
#include "base/log.h"
#include "base/memory.h"
#include "formats/content.h"

#define PARTIAL_FOLDER ".partial"

#define FUNCTIONS(X)                                                                                         \
    X(curl_easy_init)                                                                                        \
    X(curl_easy_cleanup) X(curl_easy_setopt) X(curl_easy_perform) X(curl_easy_getinfo) X(curl_easy_strerror)

enum {
    FRUITLESS_ATTEMPTS_MAX = 3,
    ATTEMPTS_MAX = 100,
    PATIENCE_S = 60,
    REDIRECTS_MAX = 5,
};

static struct {
    FUNCTIONS(IW_LATE_POINTER)
} curl;

/* The parentheses keep curl.h's macro of the same name away. */
#define SET(self, option, value) (curl.curl_easy_setopt)((self)->handle, option, value)

struct iw_downloader {
    CURL *handle;
    char *folder;
    char partial_folder[PATH_MAX];
    char cause[CURL_ERROR_SIZE];
    const char *name;
    bool has_had_answer;
};

static bool make_folders(char *path, iw_error *error)
{
    for (char *end = strchr(path + 1, '/');; end = strchr(end + 1, '/')) {
        if (end != NULL) {
            *end = '\0';
        }
        if (mkdir(path, 0777) != 0 && errno != EEXIST) {
            return iw_fail_at(error, path, 0, "%s", strerror(errno));
        }
        if (end == NULL) {
            return true;
        }
        *end = '/';
    }
}

static int on_progress(void *context, curl_off_t total, curl_off_t done, curl_off_t upload,
                       curl_off_t uploaded)
{
    (void)upload;
    (void)uploaded;
    if (total > 0) {
        iw_log_progress(((iw_downloader *)context)->name, (double)done / (double)total);
    }
    return 0;
}

iw_downloader *iw_downloader_new(const char *folder, iw_error *error)
{
    static const char *const NAMES[] = {FUNCTIONS(IW_LATE_NAME) NULL};
    if (!iw_late_library_load("libcurl.so.4", NAMES, &curl, error)) {
        return NULL;
    }
    iw_downloader *self = iw_allocate(1, sizeof *self);
    self->folder = iw_duplicate_text(folder);
    self->handle = curl.curl_easy_init();
    snprintf(self->partial_folder, sizeof self->partial_folder, "%s/" PARTIAL_FOLDER, folder);
    if (!(self->handle != NULL || iw_fail(error, "libcurl cannot start")) ||
        !make_folders(self->partial_folder, error)) {
        iw_downloader_destroy(self);
        return NULL;
    }
    SET(self, CURLOPT_ERRORBUFFER, self->cause);
    SET(self, CURLOPT_USERAGENT, "ionwatch/" IW_VERSION);
    SET(self, CURLOPT_PROTOCOLS_STR, "http,https");
    SET(self, CURLOPT_FOLLOWLOCATION, 1L);
    SET(self, CURLOPT_MAXREDIRS, (long)REDIRECTS_MAX);
    SET(self, CURLOPT_FAILONERROR, 1L);
    SET(self, CURLOPT_CONNECTTIMEOUT, (long)PATIENCE_S);
    SET(self, CURLOPT_LOW_SPEED_TIME, (long)PATIENCE_S);
    SET(self, CURLOPT_LOW_SPEED_LIMIT, 1L);
    SET(self, CURLOPT_NOPROGRESS, 0L);
    SET(self, CURLOPT_XFERINFOFUNCTION, on_progress);
    SET(self, CURLOPT_XFERINFODATA, self);
    return self;
}

void iw_downloader_destroy(iw_downloader *self)
{
    if (self != NULL) {
        rmdir(self->partial_folder);
        curl.curl_easy_cleanup(self->handle);
        free(self->folder);
        free(self);
    }
}

static off_t size_of(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? status.st_size : 0;
}

/* Reads every member to its end, where the checksums are. */
static bool is_sound(const char *path, iw_error *error)
{
    iw_input *input = iw_input_open(path, error);
    if (input == NULL) {
        return false;
    }
    iw_content content = {0};
    bool has_observations = false;
    bool is_whole = true;
    do {
        content = iw_content_of(input);
        has_observations |= content.decoder != NULL;
        char bytes[16384];
        for (size_t count = 1; count > 0;) {
            count = iw_input_read(input, bytes, sizeof bytes);
        }
        is_whole = iw_input_is_whole(input, error);
    } while (is_whole && iw_input_next_member(input));
    iw_input_destroy(input);
    return is_whole && (has_observations || iw_fail(error, "what came is %s", content.description));
}

/* Appends what the partial file lacks. */
static iw_download attempt(iw_downloader *self, const char *partial, iw_error *error)
{
    FILE *stream = fopen(partial, "abe");
    if (stream == NULL) {
        iw_error_set_at(error, partial, 0, "%s", strerror(errno));
        return IW_DOWNLOAD_FAILED;
    }
    self->cause[0] = '\0';
    SET(self, CURLOPT_WRITEDATA, stream);
    SET(self, CURLOPT_RESUME_FROM_LARGE, (curl_off_t)size_of(partial));
    CURLcode code = curl.curl_easy_perform(self->handle);
    iw_log_progress(self->name, 1.0);
    long status = 0;
    (curl.curl_easy_getinfo)(self->handle, CURLINFO_RESPONSE_CODE, &status);
    self->has_had_answer |= status != 0;
    if (fclose(stream) != 0 || code == CURLE_WRITE_ERROR) {
        iw_error_set_at(error, partial, 0, "cannot be written; is the disk full?");
        return IW_DOWNLOAD_FAILED;
    }
    bool is_complete = code == CURLE_OK || status == 416; /* nothing lies beyond what is here */
    if (is_complete && is_sound(partial, error)) {
        return IW_DOWNLOAD_FETCHED;
    }
    if (is_complete || code == CURLE_RANGE_ERROR || size_of(partial) == 0) {
        unlink(partial);
    }
    if (!is_complete) {
        iw_error_set(error, "%s", self->cause[0] != '\0' ? self->cause : curl.curl_easy_strerror(code));
    }
    if (status == 404 || status == 410) {
        return IW_DOWNLOAD_MISSING;
    }
    return status == 0 && !self->has_had_answer ? IW_DOWNLOAD_UNREACHABLE : IW_DOWNLOAD_FAILED;
}

iw_download iw_downloader_get(iw_downloader *self, const char *url, iw_error *error)
{
    char path[PATH_MAX];
    char partial[2 * PATH_MAX];
    self->name = strrchr(url, '/') + 1;
    snprintf(path, sizeof path, "%s/%s", self->folder, self->name);
    snprintf(partial, sizeof partial, "%s/%s", self->partial_folder, self->name);
    if (size_of(path) > 0) {
        return IW_DOWNLOAD_PRESENT;
    }
    SET(self, CURLOPT_URL, url);
    self->has_had_answer = false;
    iw_download outcome = IW_DOWNLOAD_FAILED;
    for (unsigned count = 0, fruitless = 0;
         outcome <= IW_DOWNLOAD_FAILED && fruitless < FRUITLESS_ATTEMPTS_MAX && count < ATTEMPTS_MAX;
         count++) {
        sleep(fruitless > 1 ? 1 : 0);
        off_t before = size_of(partial);
        outcome = attempt(self, partial, error);
        fruitless += size_of(partial) <= before;
    }
    if (outcome == IW_DOWNLOAD_FETCHED && rename(partial, path) != 0) {
        iw_error_set_at(error, path, 0, "%s", strerror(errno));
        return IW_DOWNLOAD_FAILED;
    }
    return outcome;
}
