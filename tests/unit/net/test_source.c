#include <string.h>

#include "base/memory.h"
#include "check.h"
#include "net/source/ntrip.h"

static iw_address parsed(const char *text)
{
    iw_address address;
    iw_error error;
    assert_true(iw_address_parse(text, &address, &error));
    return address;
}

static void addresses_are_named_without_their_login(void **state)
{
    (void)state;
    assert_string_equal(parsed("NTRIP://a:p@ss/@host/M1").login, "a:p@ss/");
    assert_string_equal(parsed("ntrip://a:b@host/M1").name, "ntrip://host:2101/M1");
    assert_string_equal(parsed("ntrips://host/M1").name, "ntrips://host:443/M1");
    assert_string_equal(parsed("tcp://[::1]:5000").host, "::1");
    assert_string_equal(parsed("serial:///dev/serial/by-path/pci-0:1.0?baud=9600").path,
                        "/dev/serial/by-path/pci-0:1.0");
    assert_int_equal(parsed("serial:///dev/ttyACM0").baud, 115200);
    static const char *const BAD[] = {"tcp://host",      "tcp://host:0",     "tcp://host:1/x",
                                      "tcp://[::1:5",    "tcp://[",          "ntrip://host",
                                      "ntrip://host/",   "ntrip://host/a b", "ntrip://user@host/M",
                                      "ntrip://:2101/M", "serial://ttyS0",   "serial:///dev/a?speed=9600",
                                      "udp://a:1"};
    for (size_t index = 0; index < IW_COUNT(BAD); index++) {
        iw_address address;
        iw_error error;
        assert_false(iw_address_parse(BAD[index], &address, &error));
    }
}

/* The first is the example of RFC 7617; the others, from Python's base64, need less padding. */
static void logins_are_in_base64(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"ntrip://Aladdin:open sesame@h/M", "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==\r\n"},
        {"ntrip://ab:cd@h/M", "Basic YWI6Y2Q=\r\n"},
        {"ntrip://a:\xc3\xa7\xc3\xa3@h/M", "Basic YTrDp8Oj\r\n"}};
    for (size_t index = 0; index < IW_COUNT(CASES); index++) {
        char request[IW_NTRIP_REQUEST_SIZE];
        iw_address address = parsed(CASES[index][0]);
        iw_ntrip_request(&address, request);
        assert_non_null(strstr(request, CASES[index][1]));
    }
}

static void expect_reply(const char *reply, const char *stream, const char *cause)
{
    for (size_t step = 1; step <= strlen(reply); step++) {
        iw_ntrip_reply reader = {0};
        iw_error error = {""};
        char given[256] = "";
        bool goes_on = true;
        for (size_t start = 0; goes_on && start < strlen(reply); start += step) {
            uint8_t piece[256];
            size_t size = strnlen(reply + start, step);
            memcpy(piece, reply + start, size);
            goes_on = iw_ntrip_unwrap(&reader, piece, &size, &error);
            strncat(given, (const char *)piece, size);
        }
        assert_string_equal(given, stream);
        assert_true(cause == NULL ? goes_on : strstr(error.message, cause) != NULL);
    }
}

static void replies_read_alike_however_they_are_split(void **state)
{
    (void)state;
#define CHUNKED "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n"
    expect_reply("ICY 200 OK\r\ndata", "data", NULL);
    expect_reply("HTTP/1.0 200 OK\nServer: x\n\n1\r\n", "1\r\n", NULL);
    expect_reply(CHUNKED "3;x=y\r\na\r\n\r\nA\r\n0123456789\r\n0\r\n\r\n", "a\r\n0123456789",
                 "ended the stream");
    expect_reply(CHUNKED "1\r\nab\r\n", "a", "damaged");
    expect_reply(CHUNKED "-1\r\nab", "", "damaged");
    expect_reply("HTTP/1.1 200 OK\r\nContent-Type: gnss/sourcetable\r\n\r\nSTR;", "", "source table");
    expect_reply("HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n<html>", "", "web page");
    expect_reply("HTTP/1.1 404 Not Found\r\n", "", "mountpoint");
    expect_reply("HTTP/1.1 503 Busy\r\n", "", "503");
    expect_reply("ERROR - Bad Password\r\n", "", "password");
    expect_reply("$GPGGA,1\r\n", "", "not NTRIP");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_are_named_without_their_login),
        cmocka_unit_test(logins_are_in_base64),
        cmocka_unit_test(replies_read_alike_however_they_are_split),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
