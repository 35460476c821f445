/* What each format of observations provides. */
#ifndef IW_FORMATS_DECODER_H
#define IW_FORMATS_DECODER_H

#include "formats/scanner.h"
#include "gnss/geometry.h"
#include "gnss/observation.h"

/* What a recording says of itself before its first epoch. */
typedef struct {
    char marker[61];
    iw_vector position_m;                    /* zero if absent */
    iw_time stated_start;                    /* 0 if absent */
    int rank;                                /* of two recordings at one interval, the higher is used */
    int glonass_channels[IW_SAT_NUMBER_MAX]; /* by number less one, or IW_GLONASS_CHANNEL_UNKNOWN */
} iw_recording_header;

typedef struct {
    /* The scanner outlives the decoder. NULL, with the cause, for a recording that can give no rate. */
    void *(*open)(iw_scanner *scanner, iw_recording_header *header, iw_error *error);

    /* False at the end. Damage goes to the scanner. A GLONASS signal whose channel the recording does not
     * give has frequency 0 and its band's digit second in its name. */
    bool (*next)(void *decoder, iw_epoch *epoch);

    void (*destroy)(void *decoder);
} iw_decoder;

/* RINEX 2, 3 and 4, plain or in Hatanaka's compact form. */
extern const iw_decoder IW_RINEX_DECODER;

#endif
