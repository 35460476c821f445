/* What each format of observations provides. */
#ifndef IW_FORMATS_DECODER_H
#define IW_FORMATS_DECODER_H

#include "formats/scanner.h"
#include "gnss/geometry.h"
#include "gnss/observation.h"
#include "gnss/orbit_store.h"

/* What a recording says of itself: RINEX before its first epoch, a stream by its end. */
typedef struct {
    char marker[61];
    iw_vector position_m;                    /* zero if absent */
    iw_time stated_start;                    /* 0 if absent */
    int rank;                                /* of two recordings at one interval, the higher is used */
    int glonass_channels[IW_SAT_NUMBER_MAX]; /* by number less one, or IW_GLONASS_CHANNEL_UNKNOWN */
    bool has_orbits;
} iw_recording_header;

typedef struct {
    iw_time date;           /* on which a recording without dates starts, or 0 */
    iw_orbit_store *orbits; /* takes the ephemerides among the observations; may be NULL */
} iw_decoding;

typedef struct {
    /* The scanner and the header outlive the decoder. NULL, with the cause, for a recording that can give no
     * rate. */
    void *(*open)(iw_scanner *scanner, const iw_decoding *decoding, iw_recording_header *header,
                  iw_error *error);

    /* False at the end. Damage goes to the scanner. A GLONASS signal whose channel the recording does not
     * give has frequency 0 and its band's digit second in its name. */
    bool (*next)(void *decoder, iw_epoch *epoch);

    void (*destroy)(void *decoder);

    /* Only for a format without a header, which must be read to its end to be known. */
    const char *(*why_empty)(void *decoder);
} iw_decoder;

/* RINEX 2, 3 and 4, plain or in Hatanaka's compact form. */
extern const iw_decoder IW_RINEX_DECODER;

/* RTCM 3, UBX and SBF. */
extern const iw_decoder IW_STREAM_DECODER;

#endif
