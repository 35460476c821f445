#include "engine/feed.h"

static const struct {
    const char *name, *words;
} FAULTS[] = {
    [IW_FAULT_NONE] = {"none", ""},
    [IW_FAULT_CLOCK] = {"wrong-clock", "it has the satellites where they were at another time"},
    [IW_FAULT_POSITION] =
        {"wrong-position",
         "it is not where it belongs, or by its position and clock it tracks through the Earth"},
    [IW_FAULT_ORBIT] = {"wrong-orbit", "the other stations have a satellite elsewhere"},
    [IW_FAULT_RANGES] = {"wrong-ranges",
                         "its ranges do not fit the orbits, so its position or its clock is wrong"},
    [IW_FAULT_FROZEN] = {"frozen", "its rates or delays repeat, or are next to zero"},
    [IW_FAULT_WILD] = {"wild", "most of its rates or delays are beyond any ionosphere"},
    [IW_FAULT_FLOOD] = {"flood", "it sends far more than an agent does"},
    [IW_FAULT_OTHER] = {"other", "for a reason that this version does not know"},
};

const char *iw_station_state_name(iw_station_state state)
{
    static const char *const NAMES[] = {"SILENT", "LATE", "REPORTING", "EXCLUDED"};
    return NAMES[state];
}

const char *iw_uncovered_cause_name(iw_orbit_status cause)
{
    if (cause == IW_ORBIT_UNHEALTHY) {
        return "orbit-unhealthy";
    }
    return cause == IW_ORBIT_STALE ? "orbit-stale" : "orbit-missing";
}

const char *iw_fault_name(iw_fault fault)
{
    return FAULTS[fault].name;
}

const char *iw_fault_words(iw_fault fault)
{
    return FAULTS[fault].words;
}

const char *iw_record_state_name(iw_record_state state)
{
    static const char *const NAMES[] = {"none", "failing", "writing"};
    return NAMES[state];
}

const char *iw_status_trouble(const iw_status *status)
{
    bool any_reports = false;
    for (size_t i = 0; i < status->station_count; i++) {
        any_reports = any_reports || status->stations[i].state == IW_STATION_REPORTING;
    }
    if (!any_reports) {
        return "no station is reporting";
    }
    return status->service.record == IW_RECORD_FAILING ? "the record cannot be written" : NULL;
}
