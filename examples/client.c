/* Prints a satellite's slope bound whenever it may have changed, blocking in between.
 *
 *     cc client.c $(pkg-config --cflags --libs ionwatch-client) -o client
 *     ./client SBGR G31 tcp://127.0.0.1:7462 [SECOND_ESTIMATOR] [--replay]
 */
#include <ionwatch/client.h>
#include <stdio.h>
#include <string.h>

static const double THREAT_MODEL_MAX_MM_KM = 860.0;

int main(int argc, char **argv)
{
    ionwatch_client *client = argc >= 4 ? ionwatch_client_new(argv[1], THREAT_MODEL_MAX_MM_KM) : NULL;
    if (client == NULL) {
        fputs("usage: client SITE SATELLITE ENDPOINT [ENDPOINT] [--replay]\n", stderr);
        return 2;
    }
    for (int i = 3; i < argc; i++) {
        if (strcmp(argv[i], "--replay") == 0) {
            ionwatch_client_allow_replay(client);
        } else if (ionwatch_client_connect(client, argv[i]) != 0) {
            fprintf(stderr, "%s\n", ionwatch_client_error(client));
            ionwatch_client_destroy(client);
            return 1;
        }
    }
    do {
        const ionwatch_answer *answer = ionwatch_client_ask(client, argv[2], IONWATCH_NOW);
        printf("%s %g mm/km %s %s%s\n", argv[2], answer->slope_bound_mm_km, answer->state, answer->reason,
               answer->withdraw ? " WITHDRAW" : "");
        fflush(stdout);
    } while (!ionwatch_client_ended(client) && ionwatch_client_wait(client, -1) >= 0);
    ionwatch_client_destroy(client);
    return 0;
}
