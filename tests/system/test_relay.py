"""The estimator passes broadcast ephemerides on, from navigation files and from agents."""

import pytest
import zmq
from field_support import START, dial, estimator, gps_ns, protos, simulate_night, sockets, still_clock

CLOCK = still_clock(gps_ns(START))


def exchange(link, station, **news):
    link.send(protos()[0].StationMessage(station=station, orbits={"shelf": 5} | news).SerializeToString())
    return protos()[0].EstimatorMessage.FromString(link.recv()).orbits


@pytest.fixture(scope="module")
def navigation(ionwatch, tmp_path_factory):
    (path,) = simulate_night(ionwatch, tmp_path_factory.mktemp("night"), hours=0.1).glob("orbits*")
    return path


@pytest.fixture(scope="module")
def ephemerides(bin_dir, navigation):
    with estimator(bin_dir, CLOCK, f"--orbits={navigation}") as centre, sockets() as context:
        link = dial(context, zmq.DEALER, centre.endpoints["stations"])
        first = exchange(link, "POLI", wanted=True)
        again = exchange(link, "POLI", wanted=True, known_shelf=first.shelf, known_revision=first.revision)
        assert not again.ephemerides and not exchange(link, "POLI").ephemerides
        return list(first.ephemerides)


def test_a_navigation_file_is_relayed(ephemerides, navigation):
    lines = navigation.read_text().splitlines()
    in_file = {
        (line[:3], float(lines[i + 2][61:80]))
        for i, line in enumerate(lines)
        if line[1:3].isdigit() and line[0] == "G"
    }
    relayed = {(one.sat, one.kepler.root_axis_sqrt_m) for one in ephemerides}
    assert relayed <= in_file and {sat for sat, _ in relayed} == {sat for sat, _ in in_file}


def test_one_station_cannot_misplace_a_satellite_for_the_others(bin_dir, ephemerides):
    true, false = ephemerides[0], type(ephemerides[0]).FromString(ephemerides[0].SerializeToString())
    false.kepler.mean_anomaly_rad += 1e-3
    with estimator(bin_dir, CLOCK) as centre, sockets() as context:
        link = dial(context, zmq.DEALER, centre.endpoints["stations"])
        for station, ephemeris in (("LIAR", false), ("LIAR", false), ("POLI", true)):
            assert exchange(link, station, revision=3, ephemerides=[ephemeris]).known_revision == 3
        assert not exchange(link, "MGIN", wanted=True).ephemerides
        exchange(link, "SJSP", revision=1, ephemerides=[true])
        assert list(exchange(link, "MGIN", wanted=True).ephemerides) == [true]
