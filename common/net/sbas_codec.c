#include "engine/report_check.h"
#include "net/feed_bodies.h"
#include "sbas/give.h"
#include "sbas/message.h"

/* By their numbers on the wire. */
static const iw_storm_state STORM_STATES[] = {IW_STORM_STORM, IW_STORM_RECOVERY_CONFIRMATION,
                                              IW_STORM_ONSET_CONFIRMATION, IW_STORM_NOMINAL};

_Static_assert((int)IW_GIVE_FITTED == (int)IONWATCH__V1__GRID_POINT__REASON__FITTED,
               "reasons are numbered as the wire's");

static Ionwatch__V1__Sbas__StormState encode_storm(iw_storm_state state)
{
    unsigned number = 0;
    while (STORM_STATES[number] != state) {
        number++;
    }
    return (Ionwatch__V1__Sbas__StormState)number;
}

static iw_storm_state decode_storm(Ionwatch__V1__Sbas__StormState state)
{
    return (unsigned)state <= IONWATCH__V1__SBAS__STORM_STATE__NOMINAL ? STORM_STATES[state] : IW_STORM_STORM;
}

static void encode_point(iw_arena *arena, const iw_grid_point *point, Ionwatch__V1__GridPoint *wire)
{
    wire->lat_deg = point->lat_deg;
    wire->lon_deg = point->lon_deg;
    wire->points = (uint32_t)point->points;
    wire->fit_radius_km = point->fit_radius_km;
    wire->tripped = point->tripped;
    wire->reason = (Ionwatch__V1__GridPoint__Reason)point->reason;
    if (!isnan(point->delay_m)) {
        wire->fit = iw_arena_message(arena, &ionwatch__v1__grid_point__fit__descriptor);
        wire->fit->delay_m = point->delay_m;
        wire->fit->sigma_formal_m = point->sigma_formal_m;
        wire->fit->rcm = point->rcm;
        wire->fit->chi2 = point->chi2;
        wire->fit->irregularity = point->irregularity;
    }
    if (point->givei != IW_GIVEI_NOT_MONITORED) {
        wire->correction = iw_arena_message(arena, &ionwatch__v1__grid_point__correction__descriptor);
        wire->correction->igd_m = point->igd_m;
        wire->correction->give_m = iw_give_m(point->givei);
        wire->correction->givei = (uint32_t)point->givei;
    }
}

static void encode_frames(iw_arena *arena, const iw_grid_update *update, Ionwatch__V1__Sbas *wire)
{
    iw_sbas_frame *frames = iw_arena_allocate(arena, IW_GRID_FRAMES_MAX, sizeof *frames);
    wire->frames = iw_arena_allocate(arena, IW_GRID_FRAMES_MAX, sizeof *wire->frames);
    wire->n_frames = iw_grid_frames(update, frames);
    for (size_t i = 0; i < wire->n_frames; i++) {
        wire->frames[i] = (ProtobufCBinaryData){sizeof frames[i].bytes, frames[i].bytes};
    }
}

Ionwatch__V1__Sbas *iw_encode_sbas(iw_arena *arena, const iw_grid_update *update)
{
    Ionwatch__V1__Sbas *wire = iw_arena_message(arena, &ionwatch__v1__sbas__descriptor);
    wire->time_gps_ns = update->time;
    if (!isnan(update->ipm)) {
        wire->perturbation_case = IONWATCH__V1__SBAS__PERTURBATION_IPM;
        wire->ipm = update->ipm;
    }
    wire->idi_s = update->idi_s;
    wire->esd = encode_storm(update->esd);
    wire->msd = encode_storm(update->msd);
    wire->has_threat_model = update->has_threat_model;
    wire->iodi = update->iodi;
    wire->n_igps = update->count;
    wire->igps = iw_arena_messages(arena, &ionwatch__v1__grid_point__descriptor, wire->n_igps);
    for (size_t i = 0; i < wire->n_igps; i++) {
        encode_point(arena, &update->points[i], wire->igps[i]);
    }
    encode_frames(arena, update, wire);
    return wire;
}

static bool decode_point(const Ionwatch__V1__GridPoint *wire, iw_grid_point *point)
{
    const Ionwatch__V1__GridPoint__Fit *fit = wire->fit;
    bool has_bound = fit != NULL && wire->correction != NULL;
    *point = (iw_grid_point){.lat_deg = wire->lat_deg,
                             .lon_deg = wire->lon_deg,
                             .points = wire->points,
                             .fit_radius_km = wire->fit_radius_km,
                             .rcm = fit != NULL ? fit->rcm : NAN,
                             .delay_m = fit != NULL ? fit->delay_m : NAN,
                             .sigma_formal_m = fit != NULL ? fit->sigma_formal_m : NAN,
                             .chi2 = fit != NULL ? fit->chi2 : NAN,
                             .irregularity = fit != NULL ? fit->irregularity : NAN,
                             .tripped = wire->tripped != 0,
                             .igd_m = fit != NULL ? iw_igd_steps(fit->delay_m) * IW_IGD_STEP_M : NAN,
                             .givei = has_bound ? iw_givei_covering(wire->correction->give_m)
                                                : IW_GIVEI_NOT_MONITORED,
                             .reason = (unsigned)wire->reason <= IW_GIVE_FITTED ? (iw_give_reason)wire->reason
                                                                                : IW_GIVE_OUT_OF_RANGE};
    return fabs(wire->lat_deg) <= 90.0 && fabs(wire->lon_deg) <= 180.0 &&
           (fit == NULL || isfinite(fit->delay_m)) &&
           (!has_bound ||
            (wire->correction->give_m > 0.0 && wire->correction->givei == (uint32_t)point->givei));
}

const iw_grid_update *iw_decode_sbas(iw_arena *arena, const Ionwatch__V1__Sbas *wire, iw_error *error)
{
    if (!iw_time_is_plausible(wire->time_gps_ns) || wire->n_igps > IW_IGPS_MAX || wire->iodi > 3) {
        iw_error_set(error, "its time, its IODI or its count of grid points is out of range");
        return NULL;
    }
    iw_grid_point *points = iw_arena_allocate(arena, wire->n_igps, sizeof *points);
    for (size_t i = 0; i < wire->n_igps; i++) {
        if (!decode_point(wire->igps[i], &points[i])) {
            iw_error_set(error, "grid point %zu has a bad place, delay or GIVE", i + 1);
            return NULL;
        }
    }
    iw_grid_update *update = iw_arena_allocate(arena, 1, sizeof *update);
    *update = (iw_grid_update){
        .time = wire->time_gps_ns,
        .ipm = wire->perturbation_case == IONWATCH__V1__SBAS__PERTURBATION_IPM ? wire->ipm : NAN,
        .idi_s = wire->idi_s,
        .esd = decode_storm(wire->esd),
        .msd = decode_storm(wire->msd),
        .has_threat_model = wire->has_threat_model != 0,
        .iodi = wire->iodi,
        .points = points,
        .count = wire->n_igps};
    return update;
}
