#include "net/station_codec.h"

#include <string.h>

#include "engine/report_check.h"

/* Far beyond any real count, and far from overflow. */
static const uint64_t SEQUENCE_MAX = UINT64_C(1) << 62U;

_Static_assert((int)IW_RATE_OK == (int)IONWATCH__V1__SAMPLE__FLAG__OK &&
                   (int)IW_ORBIT_OK == (int)IONWATCH__V1__SAMPLE__ORBIT__GOOD,
               "the records' enums are numbered as the wire's");

void iw_encode_station_header(iw_buffer *buffer, const iw_station_header *header)
{
    Ionwatch__V1__StationMessage message = IONWATCH__V1__STATION_MESSAGE__INIT;
    message.station = (char *)header->station;
    message.session = header->session;
    message.sequence = header->sequence;
    message.oldest_sequence = header->oldest_sequence;
    Ionwatch__V1__Loss loss = IONWATCH__V1__LOSS__INIT;
    loss.count = header->loss.count;
    loss.after_gps_ns = header->loss.after;
    loss.before_gps_ns = header->loss.before;
    message.loss = loss.count > 0 ? &loss : NULL;
    iw_buffer_append_message(buffer, &message.base);
}

static void encode_sample(iw_arena *arena, const iw_sample *sample, Ionwatch__V1__Sample *wire)
{
    char name[IW_SAT_TEXT_SIZE];
    wire->sat = iw_arena_text(arena, iw_sat_format(sample->sat, name));
    wire->flag = (Ionwatch__V1__Sample__Flag)sample->flag;
    wire->signals = (char *)sample->signals;
    wire->orbit = (Ionwatch__V1__Sample__Orbit)sample->orbit;
    if (sample->flag == IW_RATE_OK) {
        wire->rate_case = IONWATCH__V1__SAMPLE__RATE_RATE_MM_S;
        wire->rate_mm_s = sample->rate_mm_s;
    }
    if (sample->orbit == IW_ORBIT_OK) {
        wire->satellite_m = iw_arena_message(arena, &ionwatch__v1__sample__vector__descriptor);
        wire->satellite_m->x = sample->satellite_m.x;
        wire->satellite_m->y = sample->satellite_m.y;
        wire->satellite_m->z = sample->satellite_m.z;
    }
    if (!isnan(sample->level_m)) {
        wire->level = iw_arena_message(arena, &ionwatch__v1__sample__level__descriptor);
        wire->level->codes = (char *)sample->codes;
        wire->level->delay_m = sample->level_m;
        wire->level->sigma_m = sample->level_sigma_m;
        wire->level->per_code_m = sample->level_per_code_m;
    }
}

void iw_encode_report(iw_buffer *buffer, const iw_report *report)
{
    iw_arena arena = {0};
    Ionwatch__V1__Position position = IONWATCH__V1__POSITION__INIT;
    position.lat_deg = report->position.lat_deg;
    position.lon_deg = report->position.lon_deg;
    position.height_m = report->position.height_m;

    Ionwatch__V1__Report wire = IONWATCH__V1__REPORT__INIT;
    wire.time_gps_ns = report->time;
    wire.interval_s = report->interval_s;
    wire.range_misfit_m_s = report->range_misfit_m_s;
    wire.position = report->has_position ? &position : NULL;
    wire.n_samples = report->sample_count;
    wire.samples = iw_arena_messages(&arena, &ionwatch__v1__sample__descriptor, wire.n_samples);
    for (size_t i = 0; i < wire.n_samples; i++) {
        encode_sample(&arena, &report->samples[i], wire.samples[i]);
    }

    Ionwatch__V1__StationMessage message = IONWATCH__V1__STATION_MESSAGE__INIT;
    message.body_case = IONWATCH__V1__STATION_MESSAGE__BODY_REPORT;
    message.report = &wire;
    iw_buffer_append_message(buffer, &message.base);
    iw_arena_clear(&arena);
}

void iw_encode_end(iw_buffer *buffer)
{
    Ionwatch__V1__End end = IONWATCH__V1__END__INIT;
    Ionwatch__V1__StationMessage message = IONWATCH__V1__STATION_MESSAGE__INIT;
    message.body_case = IONWATCH__V1__STATION_MESSAGE__BODY_END;
    message.end = &end;
    iw_buffer_append_message(buffer, &message.base);
}

void iw_encode_station_orbits(iw_buffer *buffer, const char *station, const iw_orbit_news *news)
{
    iw_arena arena = {0};
    Ionwatch__V1__StationMessage message = IONWATCH__V1__STATION_MESSAGE__INIT;
    message.station = (char *)station;
    message.body_case = IONWATCH__V1__STATION_MESSAGE__BODY_ORBITS;
    message.orbits = iw_encode_orbits(&arena, news);
    iw_buffer_append_message(buffer, &message.base);
    iw_arena_clear(&arena);
}

static bool decode_level(const Ionwatch__V1__Sample__Level *wire, iw_sample *sample)
{
    sample->level_m = wire != NULL ? wire->delay_m : NAN;
    sample->level_sigma_m = wire != NULL ? wire->sigma_m : NAN;
    sample->level_per_code_m = wire != NULL ? wire->per_code_m : NAN;
    return wire == NULL || iw_wire_copy_text(sample->codes, sizeof sample->codes, wire->codes);
}

static bool decode_sample(const Ionwatch__V1__Sample *wire, const iw_observer *observer, iw_sample *sample,
                          iw_error *error)
{
    if (!iw_sat_parse(wire->sat, &sample->sat)) {
        return iw_fail(error, "a satellite's name is not valid");
    }
    if (!iw_wire_copy_text(sample->signals, sizeof sample->signals, wire->signals) ||
        !decode_level(wire->level, sample)) {
        return iw_fail(error, "a signal's name is not valid");
    }
    /* A value from a newer agent means the safe one. */
    sample->flag = (unsigned)wire->flag <= IW_RATE_OK ? (iw_rate_flag)wire->flag : IW_RATE_UNTRACKED;
    sample->orbit = (unsigned)wire->orbit <= IW_ORBIT_OK ? (iw_orbit_status)wire->orbit : IW_ORBIT_MISSING;
    bool has_rate = wire->rate_case == IONWATCH__V1__SAMPLE__RATE_RATE_MM_S;
    sample->rate_mm_s = has_rate && sample->flag == IW_RATE_OK ? wire->rate_mm_s : NAN;
    if (sample->orbit == IW_ORBIT_OK && wire->satellite_m != NULL) {
        sample->satellite_m = (iw_vector){wire->satellite_m->x, wire->satellite_m->y, wire->satellite_m->z};
        sample->sight = iw_sight_to(observer, sample->satellite_m);
    }
    return true;
}

static bool decode_report(const Ionwatch__V1__Report *wire, iw_arena *arena, iw_report *report,
                          iw_error *error)
{
    if (wire->n_samples > IW_SATS_IN_VIEW_MAX) {
        return iw_fail(error, "it lists more than %d satellites", IW_SATS_IN_VIEW_MAX);
    }
    *report = (iw_report){.time = wire->time_gps_ns,
                          .interval_s = wire->interval_s,
                          .range_misfit_m_s = wire->range_misfit_m_s,
                          .has_position = wire->position != NULL,
                          .sample_count = wire->n_samples,
                          .samples = iw_arena_allocate(arena, wire->n_samples, sizeof(iw_sample))};
    if (wire->position != NULL) {
        report->position =
            (iw_geodetic){wire->position->lat_deg, wire->position->lon_deg, wire->position->height_m};
    }
    iw_observer observer = iw_observer_at(report->position);
    for (size_t i = 0; i < wire->n_samples; i++) {
        if (!decode_sample(wire->samples[i], &observer, &report->samples[i], error)) {
            return false;
        }
    }
    return true;
}

static iw_time time_or_none(iw_time time)
{
    return iw_time_is_plausible(time) ? time : 0;
}

static bool decode_header(const Ionwatch__V1__StationMessage *wire, iw_station_header *header,
                          iw_error *error)
{
    if (wire == NULL) {
        return iw_fail(error, "it is not a StationMessage");
    }
    *header = (iw_station_header){"", wire->session, wire->sequence, wire->oldest_sequence, {0}};
    if (wire->loss != NULL && wire->loss->count < wire->oldest_sequence) {
        header->loss = (iw_loss){wire->loss->count, time_or_none(wire->loss->after_gps_ns),
                                 time_or_none(wire->loss->before_gps_ns)};
    }
    if (!iw_wire_copy_text(header->station, sizeof header->station, wire->station) ||
        !iw_station_name_is_valid(header->station)) {
        return iw_fail(error, "the station's name is not four capitals or digits");
    }
    return wire->body_case == IONWATCH__V1__STATION_MESSAGE__BODY_ORBITS ||
           (wire->session != 0 && wire->oldest_sequence >= 1 && wire->oldest_sequence <= wire->sequence &&
            wire->sequence <= SEQUENCE_MAX) ||
           iw_fail(error, "its session or sequence is not valid");
}

iw_station_body iw_decode_station_message(iw_bytes bytes, iw_arena *arena, iw_station_message *message,
                                          iw_error *error)
{
    const Ionwatch__V1__StationMessage *wire =
        iw_arena_unpack(arena, &ionwatch__v1__station_message__descriptor, bytes);
    if (!decode_header(wire, &message->header, error)) {
        return IW_STATION_UNREADABLE;
    }
    switch (wire->body_case) {
    case IONWATCH__V1__STATION_MESSAGE__BODY_END:
        return IW_STATION_END;
    case IONWATCH__V1__STATION_MESSAGE__BODY_ORBITS:
        message->orbits = iw_decode_orbits(arena, wire->orbits);
        return IW_STATION_ORBITS;
    case IONWATCH__V1__STATION_MESSAGE__BODY_REPORT:
        if (!decode_report(wire->report, arena, &message->report, error)) {
            return IW_STATION_BAD_BODY;
        }
        memcpy(message->report.station, message->header.station, IW_STATION_NAME_SIZE);
        return IW_STATION_REPORT;
    default:
        iw_error_set(error, "it has no body that this version knows");
        return IW_STATION_BAD_BODY;
    }
}

bool iw_decode_report(iw_bytes bytes, iw_arena *arena, iw_report *report, iw_error *error)
{
    const Ionwatch__V1__StationMessage *wire =
        iw_arena_unpack(arena, &ionwatch__v1__station_message__descriptor, bytes);
    if (wire == NULL || wire->body_case != IONWATCH__V1__STATION_MESSAGE__BODY_REPORT) {
        return iw_fail(error, "it is not a report");
    }
    return decode_report(wire->report, arena, report, error);
}

void iw_encode_acknowledgement(iw_buffer *buffer, const iw_acknowledgement *acknowledgement)
{
    Ionwatch__V1__Acknowledgement wire = IONWATCH__V1__ACKNOWLEDGEMENT__INIT;
    wire.session = acknowledgement->session;
    wire.taken_sequence = acknowledgement->taken_sequence;
    wire.limit_sequence = acknowledgement->limit_sequence;
    Ionwatch__V1__EstimatorMessage message = IONWATCH__V1__ESTIMATOR_MESSAGE__INIT;
    message.body_case = IONWATCH__V1__ESTIMATOR_MESSAGE__BODY_ACKNOWLEDGEMENT;
    message.acknowledgement = &wire;
    iw_buffer_append_message(buffer, &message.base);
}

void iw_encode_estimator_orbits(iw_buffer *buffer, const iw_orbit_news *news)
{
    iw_arena arena = {0};
    Ionwatch__V1__EstimatorMessage message = IONWATCH__V1__ESTIMATOR_MESSAGE__INIT;
    message.body_case = IONWATCH__V1__ESTIMATOR_MESSAGE__BODY_ORBITS;
    message.orbits = iw_encode_orbits(&arena, news);
    iw_buffer_append_message(buffer, &message.base);
    iw_arena_clear(&arena);
}

iw_estimator_message iw_decode_estimator_message(iw_bytes bytes, iw_arena *arena)
{
    const Ionwatch__V1__EstimatorMessage *wire =
        iw_arena_unpack(arena, &ionwatch__v1__estimator_message__descriptor, bytes);
    if (wire != NULL && wire->body_case == IONWATCH__V1__ESTIMATOR_MESSAGE__BODY_ACKNOWLEDGEMENT) {
        iw_acknowledgement *reply = iw_arena_allocate(arena, 1, sizeof *reply);
        *reply = (iw_acknowledgement){wire->acknowledgement->session, wire->acknowledgement->taken_sequence,
                                      wire->acknowledgement->limit_sequence};
        return (iw_estimator_message){.acknowledgement = reply};
    }
    if (wire != NULL && wire->body_case == IONWATCH__V1__ESTIMATOR_MESSAGE__BODY_ORBITS) {
        iw_orbit_news *news = iw_arena_allocate(arena, 1, sizeof *news);
        *news = iw_decode_orbits(arena, wire->orbits);
        return (iw_estimator_message){.orbits = news};
    }
    return (iw_estimator_message){0};
}
