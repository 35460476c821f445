#include "pages/text.h"

#include <stdlib.h>

#include "base/log.h"

FILE *iw_text_open(iw_text *self)
{
    free(self->bytes);
    *self = (iw_text){0};
    FILE *stream = open_memstream(&self->bytes, &self->size);
    if (stream == NULL) {
        iw_log(IW_LOG_ERROR, "out of memory");
        abort();
    }
    return stream;
}
