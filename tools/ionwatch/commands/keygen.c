#include <stdio.h>

#include "command.h"
#include "net/keys.h"

static int run(int argc, char **argv)
{
    const iw_usage usage = {
        .synopsis = "ionwatch keygen NAME...",
        .description =
            "Makes a CURVE key pair for each NAME, which may start with a folder: NAME.key to hand out,\n"
            "and NAME.key_secret to keep. Name a station's key after it. No file is replaced.",
        .operand_name = "NAME",
        .operands_min = 1};
    iw_operands names;
    int status = IW_EXIT_OK;
    if (!iw_options_parse(&usage, argc, argv, &names, &status)) {
        return status;
    }
    for (size_t i = 0; i < names.count; i++) {
        iw_error error;
        if (!iw_key_pair_generate(names.values[i], &error)) {
            return iw_exit_failure(&error);
        }
        printf("%s" IW_PUBLIC_KEY_SUFFIX "\n%s" IW_SECRET_KEY_SUFFIX "\n", names.values[i], names.values[i]);
    }
    return IW_EXIT_OK;
}

const iw_command iw_command_keygen = {"keygen", "make keys for an estimator, a station or a subscriber", run};
