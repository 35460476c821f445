#include "engine/report_check.h"
#include "gnss/signal.h"
#include "net/orbit_shelf.h"

/* The record and the wire name these alike. */
#define KEPLER_ELEMENTS(X)                                                                                   \
    X(week_second);                                                                                          \
    X(root_axis_sqrt_m);                                                                                     \
    X(eccentricity);                                                                                         \
    X(mean_anomaly_rad);                                                                                     \
    X(motion_correction_rad_s);                                                                              \
    X(perigee_rad);                                                                                          \
    X(inclination_rad);                                                                                      \
    X(inclination_rate_rad_s);                                                                               \
    X(node_rad);                                                                                             \
    X(node_rate_rad_s);                                                                                      \
    X(cuc_rad);                                                                                              \
    X(cus_rad);                                                                                              \
    X(crc_m);                                                                                                \
    X(crs_m);                                                                                                \
    X(cic_rad);                                                                                              \
    X(cis_rad)
#define COPY_ELEMENT(name) to->name = from->name

static Ionwatch__V1__Sample__Vector *encode_vector(iw_arena *arena, iw_vector vector)
{
    Ionwatch__V1__Sample__Vector *wire = iw_arena_message(arena, &ionwatch__v1__sample__vector__descriptor);
    wire->x = vector.x;
    wire->y = vector.y;
    wire->z = vector.z;
    return wire;
}

static iw_vector decode_vector(const Ionwatch__V1__Sample__Vector *wire)
{
    return wire != NULL ? (iw_vector){wire->x, wire->y, wire->z} : (iw_vector){0};
}

static void encode_ephemeris(iw_arena *arena, const iw_ephemeris *ephemeris, Ionwatch__V1__Ephemeris *wire)
{
    char name[IW_SAT_TEXT_SIZE];
    wire->sat = iw_arena_text(arena, iw_sat_format(ephemeris->sat, name));
    wire->time_gps_ns = ephemeris->time;
    wire->healthy = ephemeris->healthy;
    if (iw_sat_system(ephemeris->sat) == IW_GLONASS) {
        wire->glonass = iw_arena_message(arena, &ionwatch__v1__ephemeris__glonass__descriptor);
        wire->glonass->channel = ephemeris->glonass_channel;
        wire->glonass->position_m = encode_vector(arena, ephemeris->glonass.position_m);
        wire->glonass->velocity_m_s = encode_vector(arena, ephemeris->glonass.velocity_m_s);
        wire->glonass->lunisolar_m_s2 = encode_vector(arena, ephemeris->glonass.lunisolar_m_s2);
        return;
    }
    const iw_kepler *from = &ephemeris->kepler;
    Ionwatch__V1__Ephemeris__Kepler *to =
        iw_arena_message(arena, &ionwatch__v1__ephemeris__kepler__descriptor);
    KEPLER_ELEMENTS(COPY_ELEMENT);
    wire->kepler = to;
}

static bool decode_ephemeris(const Ionwatch__V1__Ephemeris *wire, iw_ephemeris *ephemeris)
{
    *ephemeris = (iw_ephemeris){.time = wire->time_gps_ns, .healthy = wire->healthy != 0};
    if (!iw_sat_parse(wire->sat, &ephemeris->sat) || !iw_time_is_plausible(ephemeris->time)) {
        return false;
    }
    bool is_glonass = iw_sat_system(ephemeris->sat) == IW_GLONASS;
    if (is_glonass && wire->glonass != NULL) {
        bool known = wire->glonass->channel >= -7 && wire->glonass->channel <= 6;
        ephemeris->glonass_channel = known ? wire->glonass->channel : IW_GLONASS_CHANNEL_UNKNOWN;
        ephemeris->glonass = (iw_glonass_state){decode_vector(wire->glonass->position_m),
                                                decode_vector(wire->glonass->velocity_m_s),
                                                decode_vector(wire->glonass->lunisolar_m_s2)};
    } else if (!is_glonass && wire->kepler != NULL) {
        const Ionwatch__V1__Ephemeris__Kepler *from = wire->kepler;
        iw_kepler *to = &ephemeris->kepler;
        KEPLER_ELEMENTS(COPY_ELEMENT);
    }
    return iw_ephemeris_is_plausible(ephemeris);
}

Ionwatch__V1__Orbits *iw_encode_orbits(iw_arena *arena, const iw_orbit_news *news)
{
    Ionwatch__V1__Orbits *wire = iw_arena_message(arena, &ionwatch__v1__orbits__descriptor);
    wire->shelf = news->shelf;
    wire->revision = news->revision;
    wire->known_shelf = news->known_shelf;
    wire->known_revision = news->known_revision;
    wire->wanted = news->wanted;
    wire->n_ephemerides = news->count;
    wire->ephemerides = iw_arena_messages(arena, &ionwatch__v1__ephemeris__descriptor, news->count);
    for (size_t i = 0; i < news->count; i++) {
        encode_ephemeris(arena, &news->ephemerides[i], wire->ephemerides[i]);
    }
    return wire;
}

iw_orbit_news iw_decode_orbits(iw_arena *arena, const Ionwatch__V1__Orbits *wire)
{
    iw_orbit_news news = {
        wire->shelf,       wire->revision,
        wire->known_shelf, wire->known_revision,
        wire->wanted != 0, .ephemerides = iw_arena_allocate(arena, IW_SAT_COUNT, sizeof(iw_ephemeris))};
    for (size_t i = 0; i < wire->n_ephemerides && i < IW_SAT_COUNT; i++) {
        news.count += decode_ephemeris(wire->ephemerides[i], &news.ephemerides[news.count]);
    }
    return news;
}
