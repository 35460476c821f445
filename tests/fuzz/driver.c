/* Runs a target without libFuzzer: on each file, and on seeded mutations of them.
 * usage: fuzz_driver TARGET MUTATIONS FILE...
 * A file must be of use to the target, unless its name starts with "found-". */
#include "fuzz.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"

enum {
    INPUT_SIZE_MAX = 65536,
    SPAN_MAX = 100,
};

typedef struct {
    size_t size;
    uint8_t bytes[INPUT_SIZE_MAX];
} input;

static size_t below(iw_random *random, size_t limit)
{
    return limit > 0 ? (size_t)(iw_random_bits(random) % limit) : 0;
}

static void splice(input *self, size_t place, size_t removed, const void *added, size_t size)
{
    removed = removed < self->size - place ? removed : self->size - place;
    if (self->size - removed + size <= INPUT_SIZE_MAX) {
        memmove(self->bytes + place + size, self->bytes + place + removed, self->size - place - removed);
        memcpy(self->bytes + place, added, size);
        self->size += size - removed;
    }
}

static void mutate(input *self, const input *seed, iw_random *random)
{
    static const char *const WORDS[] = {"9999999999", "1e308", "-",  "nan",
                                        "      ",     "\n",    "\"", "&",
                                        "0",          "9",     ",",  "\xff\xff\xff\xff\xff\xff\xef\x7f"};
    const char *word = WORDS[below(random, IW_COUNT(WORDS))];
    size_t place = below(random, self->size);
    size_t from = below(random, seed->size);
    size_t span = below(random, seed->size - from < SPAN_MAX ? seed->size - from : SPAN_MAX);
    switch (below(random, 8)) {
    case 0:
        splice(self, place, below(random, 8) == 0 ? SIZE_MAX : span, "", 0);
        break;
    case 1:
        splice(self, place, below(random, 2) * span, seed->bytes + from, span);
        break;
    case 2:
    case 3:
        splice(self, place, strlen(word), word, strlen(word));
        break;
    case 4:
        self->bytes[place] = (uint8_t)iw_random_bits(random);
        break;
    default:
        self->bytes[place] ^= (uint8_t)(1 << below(random, 8));
    }
}

/* From memory of just its size, so that ASan sees a read past the end. */
static bool run(fuzz_target *target, const input *given)
{
    uint8_t *copy = memcpy(iw_allocate(given->size + (given->size == 0), 1), given->bytes, given->size);
    bool accepted = target((iw_bytes){copy, given->size});
    free(copy);
    return accepted;
}

static void try_file(fuzz_target *target, const char *path, long mutation_count)
{
    static input seed, mutant;
    printf("%s\n", path);
    fflush(stdout);
    FILE *stream = fopen(path, "re");
    FUZZ_REQUIRE(stream != NULL);
    seed.size = fread(seed.bytes, 1, sizeof seed.bytes, stream);
    fclose(stream);
    FUZZ_REQUIRE(run(target, &seed) || strncmp(basename(path), "found-", 6) == 0);
    for (long number = 0; number < mutation_count; number++) {
        iw_random random = iw_random_start(seed.size, (uint64_t)number);
        mutant.size = seed.size;
        memcpy(mutant.bytes, seed.bytes, seed.size);
        for (size_t count = 1 + below(&random, 4); count > 0; count--) {
            mutate(&mutant, &seed, &random);
        }
        run(target, &mutant);
    }
}

int main(int argc, char **argv)
{
    if (argc < 4) {
        fprintf(stderr, "usage: fuzz_driver TARGET MUTATIONS FILE...\n");
        return 2;
    }
    /* The readers' warnings would bury a sanitizer's report, which goes to the descriptor. */
    stderr = fopen("/dev/null", "we");
    FUZZ_REQUIRE(stderr != NULL);
    for (int index = 3; index < argc; index++) {
        try_file(fuzz_target_named(argv[1]), argv[index], strtol(argv[2], NULL, 10) / (argc - 3));
    }
    return 0;
}
