/* The latest that the feed has said, as the page asks for it. */
#ifndef IW_DASHBOARD_BOARD_H
#define IW_DASHBOARD_BOARD_H

#include "client/rules.h"
#include "pages/assets.h"

typedef struct iw_board iw_board;

iw_board *iw_board_new(void);
void iw_board_destroy(iw_board *self);

void iw_board_take(iw_board *self, const iw_envelope *envelope, const iw_feed_record *record, iw_instant now);

/* JSON lines: one of type "dashboard", with how each site stands by the client's rules, and then the latest
 * of each of the feed's topics. */
void iw_board_write_state(const iw_board *self, const iw_rules *rules, const iw_assets *assets,
                          iw_instant now, FILE *stream);

/* One JSON line. */
void iw_board_write_history(const iw_board *self, iw_sat sat, const char *stations, FILE *stream);

#endif
