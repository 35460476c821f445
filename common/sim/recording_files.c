#include "formats/dataset.h"
#include "sim/recording.h"
#include "station/station.h"

static bool load_station(iw_shapes *self, iw_dataset *dataset, size_t index, double width_min_km,
                         iw_error *error)
{
    const iw_dataset_station *place = iw_dataset_station_at(dataset, index);
    if (!place->has_position) {
        return iw_fail_at(error, place->first_path, 0, "%s has no position, so its shapes have no scale",
                          place->name);
    }
    iw_orbit_source orbits = iw_dataset_orbits(dataset);
    iw_station *station = iw_station_new(place->name, &place->position, &orbits);
    iw_shape_recorder *recorder = iw_shape_recorder_new(self, width_min_km);
    iw_epoch_reader *reader = iw_epoch_reader_new(dataset, index);
    const iw_epoch *epoch = NULL;
    iw_read_status status;
    while ((status = iw_epoch_reader_next(reader, &epoch, error)) == IW_READ_OK) {
        const iw_report *report = iw_station_process(station, epoch);
        if (report) {
            iw_shape_recorder_add(recorder, report);
        }
    }
    iw_shape_recorder_finish(recorder);
    iw_epoch_reader_destroy(reader);
    iw_shape_recorder_destroy(recorder);
    iw_station_destroy(station);
    return status == IW_READ_END;
}

bool iw_shapes_load(iw_shapes *self, char *const *paths, size_t path_count, double width_min_km,
                    iw_error *error)
{
    iw_dataset *dataset = iw_dataset_open(paths, path_count, NULL, error);
    if (!dataset) {
        return false;
    }
    bool ok = iw_dataset_has_orbits(dataset) ||
              iw_fail_at(error, paths[0], 0, "shapes need orbits: add a navigation or SP3 file");
    for (size_t index = 0; ok && index < iw_dataset_station_count(dataset); index++) {
        ok = load_station(self, dataset, index, width_min_km, error);
    }
    iw_dataset_destroy(dataset);
    return ok &&
           (self->count > 0 ||
            iw_fail_at(error, paths[0], 0, "the recording holds no bubble that a high satellite tracked"));
}
