#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"
#include "net/spool.h"

enum {
    BODY_SIZE = 1000,
    RECORD_SIZE = 24 + BODY_SIZE,
    LIMIT = 400 * RECORD_SIZE,
};

static char folder[64];
static iw_error error;

static int make_folder(void **state)
{
    (void)state;
    snprintf(folder, sizeof folder, "/tmp/ionwatch-spool-XXXXXX");
    return mkdtemp(folder) == NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static int remove_folder(void **state)
{
    (void)state;
    return nftw(folder, remove_entry, 4, FTW_DEPTH);
}

static iw_spool *open_spool(const char *station)
{
    static const char *const READERS[] = {"first", "second"};
    return iw_spool_new(&(iw_spool_options){folder, LIMIT, station, READERS, 2}, &error);
}

static void add(iw_spool *spool, int count)
{
    for (int i = 0; i < count; i++) {
        uint64_t sequence = iw_spool_last(spool) + 1;
        uint8_t body[BODY_SIZE];
        memset(body, (int)(sequence % 251), sizeof body);
        iw_spool_add(spool, (iw_time)sequence * IW_SECOND, (iw_bytes){body, sizeof body});
    }
}

/* Reads and acknowledges all that is left, checking each. Returns the count. */
static int drain(iw_spool *spool, size_t reader)
{
    int count = 0;
    for (iw_spooled found; iw_spool_find(spool, reader, iw_spool_mark_of(spool, reader).sequence + 1, &found);
         count++) {
        assert_int_equal(found.time, (iw_time)found.sequence * IW_SECOND);
        assert_int_equal(found.body.size, BODY_SIZE);
        assert_int_equal(found.body.data[BODY_SIZE - 1], found.sequence % 251);
        iw_spool_advance(spool, reader, found.sequence);
    }
    return count;
}

static void in_killed_process(void (*work)(iw_spool *))
{
    pid_t child = fork();
    if (child == 0) {
        work(open_spool("POLI"));
        raise(SIGKILL);
    }
    int status = 0;
    waitpid(child, &status, 0);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static void overwrite(const char *name, off_t offset, const char *text)
{
    char path[128];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    int file = open(path, O_WRONLY);
    assert_int_equal(pwrite(file, text, strlen(text), offset), strlen(text));
    close(file);
}

static void add_and_acknowledge_some(iw_spool *spool)
{
    add(spool, 300);
    iw_spool_advance(spool, 0, 250);
    iw_spool_advance(spool, 1, 100);
    iw_spool_tend(spool, false);
}

static void each_reader_goes_on_after_a_kill(void **state)
{
    (void)state;
    in_killed_process(add_and_acknowledge_some);
    iw_spool *spool = open_spool("POLI");
    add(spool, 5);
    assert_int_equal(drain(spool, 0), 55);
    assert_int_equal(drain(spool, 1), 205);
    iw_spool_destroy(spool);
}

static void the_limit_costs_the_oldest(void **state)
{
    (void)state;
    iw_spool *spool = open_spool("POLI");
    add(spool, 1000);
    assert_false(iw_spool_has_room(spool));
    assert_in_range(drain(spool, 0), 375, 400);
    assert_int_equal(iw_spool_mark_of(spool, 0).sequence, 1000);
    iw_spool_destroy(spool);
}

static void add_to_a_full_disk(iw_spool *spool)
{
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){10 * RECORD_SIZE + 500, 10 * RECORD_SIZE + 500});
    add(spool, 50);
}

static void what_a_full_disk_cost_shows_as_a_hole(void **state)
{
    (void)state;
    in_killed_process(add_to_a_full_disk);
    iw_spool *spool = open_spool("POLI");
    assert_int_equal(iw_spool_last(spool), 50);
    add(spool, 1);
    assert_int_equal(drain(spool, 0), 11);
    iw_spool_destroy(spool);
}

static void damage_costs_only_its_message(void **state)
{
    (void)state;
    iw_spool *spool = open_spool("POLI");
    add(spool, 20);
    iw_spool_destroy(spool);
    overwrite("0000000000000001.spool1", 3 * RECORD_SIZE + 100, "rot");
    overwrite("state", 40, "rot");
    spool = open_spool("POLI");
    assert_int_equal(drain(spool, 1), 19);
    iw_spool_destroy(spool);
}

static void a_spool_of_another_is_refused(void **state)
{
    (void)state;
    iw_spool *spool = open_spool("POLI");
    assert_null(open_spool("POLI"));
    assert_non_null(strstr(error.message, "another agent"));
    iw_spool_destroy(spool);
    assert_null(open_spool("SJSP"));
    assert_non_null(strstr(error.message, "is POLI's"));
    overwrite("state", 8, "\2");
    assert_null(open_spool("POLI"));
    assert_non_null(strstr(error.message, "format 2, from a newer"));
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, make_folder, remove_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(each_reader_goes_on_after_a_kill),      IN_FOLDER(the_limit_costs_the_oldest),
        IN_FOLDER(what_a_full_disk_cost_shows_as_a_hole), IN_FOLDER(damage_costs_only_its_message),
        IN_FOLDER(a_spool_of_another_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
