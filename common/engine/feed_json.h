/* The feed as JSON lines (docs/feed.md). */
#ifndef IW_ENGINE_FEED_JSON_H
#define IW_ENGINE_FEED_JSON_H

#include <stdio.h>

#include "engine/feed.h"

void iw_feed_write_json(FILE *stream, const iw_feed_record *record);

#endif
