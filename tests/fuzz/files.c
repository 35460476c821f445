/* Files that users name. */
#include "fuzz.h"

#include "formats/bias.h"
#include "formats/orbit_files.h"
#include "sbas/ipp_file.h"
#include "sbas/message.h"

static void read_station(iw_dataset *dataset, size_t index)
{
    const iw_dataset_station *place = iw_dataset_station_at(dataset, index);
    FUZZ_REQUIRE(iw_station_name_is_valid(place->name));
    iw_orbit_source orbits = iw_dataset_orbits(dataset);
    iw_station *station = iw_station_new(place->name, place->has_position ? &place->position : NULL, &orbits);
    iw_epoch_reader *reader = iw_epoch_reader_new(dataset, index);
    iw_error error;
    iw_time previous = INT64_MIN;
    for (const iw_epoch *epoch = NULL; iw_epoch_reader_next(reader, &epoch, &error) == IW_READ_OK;) {
        FUZZ_REQUIRE(epoch->time > previous);
        previous = epoch->time;
        fuzz_check_epoch(station, epoch);
    }
    iw_epoch_reader_destroy(reader);
    iw_station_destroy(station);
}

/* From any file to rates. Its kind is told from its content, so the next three differ in their seeds. */
static bool read_dataset(iw_bytes bytes)
{
    iw_error error = {0};
    char *path = (char *)fuzz_file("poli", bytes);
    iw_dataset *dataset = iw_dataset_open(&path, 1, &(iw_dataset_options){.date = FUZZ_DATE}, &error);
    if (!fuzz_outcome(dataset != NULL, &error)) {
        return false;
    }
    for (size_t index = 0; index < iw_dataset_station_count(dataset); index++) {
        read_station(dataset, index);
    }
    iw_dataset_destroy(dataset);
    return true;
}

bool fuzz_rinex(iw_bytes bytes)
{
    return read_dataset(bytes);
}

bool fuzz_hatanaka(iw_bytes bytes)
{
    return read_dataset(bytes);
}

bool fuzz_archive(iw_bytes bytes)
{
    return read_dataset(bytes);
}

static iw_input *open_input(iw_bytes bytes)
{
    iw_error error;
    iw_input *input = iw_input_open(fuzz_file("input", bytes), &error);
    FUZZ_REQUIRE(input != NULL);
    return input;
}

static bool read_orbits(iw_bytes bytes, bool (*read)(iw_scanner *, iw_orbit_store *, iw_error *))
{
    iw_error error = {0};
    iw_scanner scanner = {.input = open_input(bytes), .quiet = true};
    iw_orbit_store *store = iw_orbit_store_new();
    bool accepted = read(&scanner, store, &error);
    iw_scanner_finish(&scanner);
    fuzz_check_orbits(store, FUZZ_DATE + IW_HOUR);
    iw_orbit_store_destroy(store);
    iw_input_destroy(scanner.input);
    return fuzz_outcome(accepted, &error);
}

bool fuzz_navigation(iw_bytes bytes)
{
    return read_orbits(bytes, iw_rinex_navigation_read);
}

bool fuzz_sp3(iw_bytes bytes)
{
    return read_orbits(bytes, iw_sp3_read);
}

/* Bias-SINEX, DCB, IONEX and the group delays of RINEX navigation. */
bool fuzz_biases(iw_bytes bytes)
{
    iw_error error = {0};
    iw_biases biases = {0};
    bool accepted = iw_biases_load(&biases, fuzz_file("biases", bytes), &error);
    for (size_t index = 0; accepted && index < biases.count && index < 16; index++) {
        iw_bias wanted = {biases.items[index].owner, {"C1C", "C2W"}, .start = biases.items[index].start};
        FUZZ_REQUIRE(!iw_biases_find(&biases, &wanted) ||
                     (isfinite(wanted.value_ns) && isfinite(wanted.sigma_ns) && wanted.sigma_ns >= 0.0));
    }
    iw_biases_clear(&biases);
    return fuzz_outcome(accepted, &error);
}

static bool read_delays(const char *path)
{
    iw_error error = {0};
    iw_ipp_reader *reader = iw_ipp_reader_new(path, &error);
    if (!fuzz_outcome(reader != NULL, &error)) {
        return false;
    }
    iw_read_status status = IW_READ_OK;
    iw_time previous = INT64_MIN;
    for (iw_ipp_epoch epoch; (status = iw_ipp_reader_next(reader, &epoch, &error)) == IW_READ_OK;) {
        FUZZ_REQUIRE(epoch.time > previous);
        previous = epoch.time;
    }
    iw_ipp_reader_destroy(reader);
    return fuzz_outcome(status == IW_READ_END, &error);
}

bool fuzz_table(iw_bytes bytes)
{
    const char *path = fuzz_file("table.csv", bytes);
    iw_error error = {0};
    iw_igps mask = {0};
    bool is_mask = fuzz_outcome(iw_igps_load(&mask, path, &error), &error);
    for (size_t index = 0; index < mask.count; index++) {
        FUZZ_REQUIRE(fabs(mask.items[index].lat_deg) <= 90.0 && fabs(mask.items[index].lon_deg) <= 180.0);
    }
    iw_igps_clear(&mask);
    return read_delays(path) || is_mask;
}

bool fuzz_ems(iw_bytes bytes)
{
    iw_input *input = open_input(bytes);
    iw_error error;
    iw_mask_message mask = {0};
    size_t damaged_count = 0;
    size_t point_count = 0;
    for (iw_ems_record record; iw_ems_read(input, &record, &damaged_count, &error) == IW_READ_OK;) {
        iw_mask_message new_mask;
        iw_delays_message delays;
        iw_igp points[IW_BLOCK_POINTS];
        if (iw_mask_unpack(record.frame, &new_mask)) {
            mask = new_mask;
        } else if (iw_delays_unpack(record.frame, &delays)) {
            point_count += iw_block_points(&mask, &delays, points);
        }
    }
    iw_input_destroy(input);
    return point_count > 0;
}
