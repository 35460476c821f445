/* libFuzzer's way in. The environment variable FUZZ_TARGET names the target. */
#include "fuzz.h"

#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static fuzz_target *target;
    target = target != NULL ? target : fuzz_target_named(getenv("FUZZ_TARGET"));
    target((iw_bytes){data, size});
    return 0;
}
