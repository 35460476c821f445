#include "fuzz.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

fuzz_target *fuzz_target_named(const char *name)
{
#define FUZZ_ROW(name) {#name, fuzz_##name},
    static const struct {
        const char *name;
        fuzz_target *run;
    } TARGETS[] = {FUZZ_TARGETS(FUZZ_ROW)};
    for (size_t index = 0; name != NULL && index < IW_COUNT(TARGETS); index++) {
        if (strcmp(name, TARGETS[index].name) == 0) {
            return TARGETS[index].run;
        }
    }
    printf("The target must be named like a folder of tests/fuzz/seeds.\n");
    exit(2);
}

/* On standard output, since the readers' warnings are thrown away with standard error. */
void fuzz_fail(const char *condition, const char *file, int line)
{
    printf("%s:%d: not so: %s\n", file, line, condition);
    fflush(stdout);
    abort();
}

bool fuzz_outcome(bool accepted, const iw_error *error)
{
    FUZZ_REQUIRE(accepted || error->message[0] != '\0');
    return accepted;
}

void fuzz_empty_folder(void)
{
    DIR *folder = opendir(fuzz_folder());
    FUZZ_REQUIRE(folder != NULL);
    for (const struct dirent *entry = readdir(folder); entry != NULL; entry = readdir(folder)) {
        unlinkat(dirfd(folder), entry->d_name, 0);
    }
    closedir(folder);
}

static void remove_folder(void)
{
    fuzz_empty_folder();
    rmdir(fuzz_folder());
}

const char *fuzz_folder(void)
{
    static char path[64];
    if (path[0] == '\0') {
        /* In memory where it can be, as the spool waits for the disk. */
        snprintf(path, sizeof path, "%s/ionwatch-fuzz-XXXXXX",
                 access("/dev/shm", W_OK) == 0 ? "/dev/shm" : "/tmp");
        FUZZ_REQUIRE(mkdtemp(path) != NULL);
        atexit(remove_folder);
    }
    return path;
}

const char *fuzz_file(const char *name, iw_bytes bytes)
{
    static char path[128];
    snprintf(path, sizeof path, "%s/%s", fuzz_folder(), name);
    FILE *stream = fopen(path, "we");
    FUZZ_REQUIRE(stream != NULL);
    FUZZ_REQUIRE(bytes.size == 0 || fwrite(bytes.data, 1, bytes.size, stream) == bytes.size);
    FUZZ_REQUIRE(fclose(stream) == 0);
    return path;
}

char *fuzz_text(iw_bytes bytes)
{
    return memcpy(iw_allocate(bytes.size + 1, 1), bytes.data, bytes.size);
}

bool fuzz_next_record(iw_bytes *rest, iw_bytes *record)
{
    if (rest->size < 2) {
        return false;
    }
    size_t size = rest->data[0] | (size_t)rest->data[1] << 8;
    *record = (iw_bytes){rest->data + 2, size < rest->size - 2 ? size : rest->size - 2};
    *rest = (iw_bytes){record->data + record->size, rest->size - 2 - record->size};
    return true;
}

size_t fuzz_piece_size(iw_bytes rest)
{
    size_t size = 1 + ((size_t)rest.data[0] >> rest.size % 8);
    return size < rest.size ? size : rest.size;
}

void fuzz_check_epoch(iw_station *station, const iw_epoch *epoch)
{
    bool is_listed[IW_SAT_COUNT] = {false};
    FUZZ_REQUIRE(epoch->count <= IW_SATS_IN_VIEW_MAX);
    for (const iw_observation *one = epoch->observations; one < epoch->observations + epoch->count; one++) {
        FUZZ_REQUIRE(one->sat < IW_SAT_COUNT && !is_listed[one->sat]);
        FUZZ_REQUIRE(one->signal_count <= IW_SIGNALS_MAX);
        is_listed[one->sat] = true;
        for (const iw_signal *signal = one->signals; signal < one->signals + one->signal_count; signal++) {
            FUZZ_REQUIRE(isfinite(signal->phase_cycles) && !isinf(signal->code_m));
            FUZZ_REQUIRE(strnlen(signal->name, IW_SIGNAL_NAME_SIZE) < IW_SIGNAL_NAME_SIZE);
        }
    }
    const iw_report *report = iw_station_process(station, epoch);
    for (size_t index = 0; report != NULL && index < report->sample_count; index++) {
        const iw_sample *sample = &report->samples[index];
        FUZZ_REQUIRE((sample->flag == IW_RATE_OK) == (bool)isfinite(sample->rate_mm_s));
        /* They are written into CSV and JSON as they are, and the estimator takes only plain ASCII. */
        char copy[IW_PAIR_NAME_SIZE];
        FUZZ_REQUIRE(iw_wire_copy_text(copy, sizeof copy, sample->signals) && strpbrk(copy, ",\"") == NULL);
        FUZZ_REQUIRE(iw_wire_copy_text(copy, sizeof copy, sample->codes) && strpbrk(copy, ",\"") == NULL);
    }
}

void fuzz_check_orbits(iw_orbit_store *store, iw_time time)
{
    iw_orbit_source source = iw_orbit_store_source(store);
    for (int sat = 0; sat < IW_SAT_COUNT; sat++) {
        const iw_ephemeris *nearest = iw_orbit_store_ephemeris(store, (iw_sat)sat, time);
        iw_time middle = nearest != NULL ? nearest->time : time;
        for (iw_time step = -2; step <= 2; step++) {
            iw_vector position_m;
            if (source.locate(source.context, (iw_sat)sat, middle + step * 29 * IW_MINUTE, &position_m) ==
                IW_ORBIT_OK) {
                FUZZ_REQUIRE(iw_length(position_m) > 1e7 && iw_length(position_m) < 1e8);
            }
        }
    }
}
