/* Fuzz targets. Each takes any bytes, and aborts if the code that reads them breaks a promise. */
#ifndef IW_TESTS_FUZZ_H
#define IW_TESTS_FUZZ_H

#include <stdlib.h>

#include "base/error.h"
#include "gnss/orbit_store.h"
#include "net/wire.h"
#include "station/station.h"

/* Each has its seeds in seeds/NAME. */
// clang-format off
#define FUZZ_TARGETS(X) \
    X(rinex) X(hatanaka) X(navigation) X(sp3) X(biases) X(archive) X(table) X(ems) \
    X(rtcm) X(ubx) X(sbf) X(framing) X(ntrip) X(address) X(station_link) X(feed) X(spool) \
    X(profile) X(overbound) X(settings) X(thresholds)
// clang-format on

/* True if the bytes were of use, as those of each seed must be. */
typedef bool fuzz_target(iw_bytes bytes);

#define FUZZ_DECLARE(name) fuzz_target fuzz_##name;
FUZZ_TARGETS(FUZZ_DECLARE)

/* Ends the program if there is none. */
fuzz_target *fuzz_target_named(const char *name);

#define FUZZ_REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *condition, const char *file, int line);

/* Returns `accepted`. A refusal must give its cause, in an error that started zeroed. */
bool fuzz_outcome(bool accepted, const iw_error *error);

/* A scratch folder that lasts as long as the program. */
const char *fuzz_folder(void);
void fuzz_empty_folder(void);

/* Writes a file there. Its path is valid until the next call. */
const char *fuzz_file(const char *name, iw_bytes bytes);

/* Up to the first zero byte. Release it with free(). */
char *fuzz_text(iw_bytes bytes);

/* Takes the next of a series of records, each after its size in two bytes, the low one first. */
bool fuzz_next_record(iw_bytes *rest, iw_bytes *record);

/* Sizes from 1 to 256 in which to hand on a stream; the same bytes give the same sizes. */
size_t fuzz_piece_size(iw_bytes rest);

#define FUZZ_DATE (2296 * IW_WEEK + 3 * IW_DAY) /* 2024-01-10, the day of the seeds */

/* Checks an epoch, and the report that the station makes of it. */
void fuzz_check_epoch(iw_station *station, const iw_epoch *epoch);

/* Asks for each satellite around `time`. */
void fuzz_check_orbits(iw_orbit_store *store, iw_time time);

#endif
