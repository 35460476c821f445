/* Ephemerides from the raw navigation data of RXM-SFRBX, whose parity the receiver has checked:
 * LNAV of GPS and QZSS, and I/NAV of Galileo. */
#include <stdlib.h>

#include "formats/stream/broadcast.h"
#include "formats/stream/messages.h"

/* A bit of a page that counts from 1, among a satellite's pages laid end to end. */
#define AT(page, bit) (((page)-1) * 8 * IW_PAGE_SIZE + (bit))

enum {
    LNAV_WORDS = 10,
    LNAV_PREAMBLE = 0x8b,
    INAV_WORDS = 8,
};

static const iw_broadcast_layout LNAV = {.health = AT(1, 64),
                                         .health_width = 6,
                                         .crs = AT(2, 56),
                                         .motion = AT(2, 72),
                                         .anomaly = AT(2, 88),
                                         .cuc = AT(2, 120),
                                         .eccentricity = AT(2, 136),
                                         .cus = AT(2, 168),
                                         .root_axis = AT(2, 184),
                                         .toe = AT(2, 216),
                                         .cic = AT(3, 48),
                                         .node = AT(3, 64),
                                         .cis = AT(3, 96),
                                         .inclination = AT(3, 112),
                                         .crc = AT(3, 144),
                                         .perigee = AT(3, 160),
                                         .node_rate = AT(3, 192),
                                         .inclination_rate = AT(3, 224)};

static const iw_broadcast_layout INAV = {.toe = AT(1, 16),
                                         .anomaly = AT(1, 30),
                                         .eccentricity = AT(1, 62),
                                         .root_axis = AT(1, 94),
                                         .node = AT(2, 16),
                                         .inclination = AT(2, 48),
                                         .perigee = AT(2, 80),
                                         .inclination_rate = AT(2, 112),
                                         .node_rate = AT(3, 16),
                                         .motion = AT(3, 40),
                                         .cuc = AT(3, 56),
                                         .cus = AT(3, 72),
                                         .crc = AT(3, 88),
                                         .crs = AT(3, 104),
                                         .cic = AT(4, 22),
                                         .cis = AT(4, 38),
                                         .health = AT(5, 67),
                                         .health_width = 6};

static iw_bits pages_of(const iw_messages *self, iw_sat sat)
{
    return (iw_bits){(const uint8_t *)self->pages[sat], sizeof self->pages[sat], 0};
}

static int64_t field(iw_bits bits, size_t position, size_t width)
{
    return iw_bits_unsigned(iw_bits_at(&bits, position), width);
}

static bool give(iw_messages *self, iw_sat sat, const iw_broadcast_layout *layout)
{
    iw_ephemeris ephemeris = iw_broadcast_read(pages_of(self, sat), layout, sat, self->ubx_time);
    memset(self->pages[sat], 0, sizeof self->pages[sat]);
    return iw_messages_give_ephemeris(self, &ephemeris);
}

/* Each word has 24 bits of data above 6 of parity. */
static bool take_lnav(iw_messages *self, iw_sat sat, const uint8_t *words)
{
    uint8_t page[IW_PAGE_SIZE];
    for (size_t index = 0; index < IW_PAGE_SIZE; index++) {
        page[index] = (uint8_t)(iw_le_u32(words + index / 3 * 4) >> (22 - index % 3 * 8));
    }
    int subframe = page[5] >> 2 & 7;
    bool is_cnav = words[3] == LNAV_PREAMBLE;
    if (is_cnav || page[0] != LNAV_PREAMBLE || subframe < 1 || subframe > 3) {
        return true;
    }
    memcpy(self->pages[sat][subframe - 1], page, sizeof page);
    iw_bits bits = pages_of(self, sat);
    int64_t issue = field(bits, AT(1, 168), 8);
    bool is_whole = field(bits, AT(3, 0), 8) != 0 && field(bits, AT(1, 0), 8) != 0 &&
                    field(bits, AT(2, 0), 8) != 0 && field(bits, AT(2, 48), 8) == issue &&
                    field(bits, AT(3, 216), 8) == issue;
    return !is_whole || give(self, sat, &LNAV);
}

/* An even and an odd half of four words each. After two flags they hold 112 and 16 bits of data. */
static bool take_inav(iw_messages *self, iw_sat sat, const uint8_t *words)
{
    uint8_t sent[4 * INAV_WORDS];
    for (size_t index = 0; index < sizeof sent; index++) {
        sent[index] = words[index ^ 3];
    }
    iw_bits halves = {sent, sizeof sent, 0};
    int64_t type = field(halves, 2, 6);
    if (field(halves, 0, 2) != 0 || field(halves, 128, 2) != 2 || type < 1 || type > IW_PAGES_MAX) {
        return true;
    }
    for (size_t index = 0; index < 16; index++) {
        self->pages[sat][type - 1][index] = (uint8_t)field(halves, 2 + 8 * index + (index < 14 ? 0 : 16), 8);
    }
    iw_bits bits = pages_of(self, sat);
    bool is_whole = true;
    for (size_t page = 1; page <= IW_PAGES_MAX; page++) {
        is_whole &= field(bits, AT(page, 0), 6) != 0 &&
                    (page == IW_PAGES_MAX || field(bits, AT(page, 6), 10) == field(bits, AT(1, 6), 10));
    }
    return !is_whole || give(self, sat, &INAV);
}

bool iw_ubx_navigation_decode(iw_messages *self, iw_sat sat, const uint8_t *words, size_t word_count)
{
    iw_system system = iw_sat_system(sat);
    /* An issue number that comes round again must not join the last pass's pages to new ones. */
    if (llabs(self->ubx_time - self->page_times[sat]) > 5 * IW_MINUTE) {
        memset(self->pages[sat], 0, sizeof self->pages[sat]);
    }
    self->page_times[sat] = self->ubx_time;
    if ((system == IW_GPS || system == IW_QZSS) && word_count == LNAV_WORDS) {
        return take_lnav(self, sat, words);
    }
    return system != IW_GALILEO || word_count < INAV_WORDS || take_inav(self, sat, words);
}
