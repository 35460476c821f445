/* What a file holds, told from its first bytes. */
#ifndef IW_FORMATS_CONTENT_H
#define IW_FORMATS_CONTENT_H

#include "formats/decoder.h"
#include "gnss/orbit_store.h"

/* At most one of the three ways to treat it is set. With none, it is of a known kind that is not needed. */
typedef struct {
    const char *description;
    const iw_decoder *decoder;
    bool (*read_orbits)(iw_scanner *scanner, iw_orbit_store *store, iw_error *error);
    bool is_foreign;
} iw_content;

/* Consumes nothing. */
iw_content iw_content_of(iw_input *input);

#endif
