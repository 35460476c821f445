"""The readers on real files, against their twins and against independent programs."""

import csv
import io
import math
import warnings

import pytest

TWINS = [
    ("ACOR00ESP_R_20213550000_01D_30S_MO.crx", "ACOR00ESP_R_20213550000_01D_30S_MO.rnx"),
    ("AJAC3550.21D", "AJAC3550.21O"),
    ("VLNS0010.22D", "VLNS0010.22O"),
    ("delf0010.21d", "delf0010.21o"),
    ("flrs0010.12d", "flrs0010.12o"),
    ("npaz3550.21d", "npaz3550.21o"),
    ("pdel0010.21d", "pdel0010.21o"),
    ("wsra0010.21d", "wsra0010.21o"),
    ("york0440.15d", "york0440.zip"),
    ("zegv0010.21d", "zegv0010.21o"),
]


def rows_of(result):
    return {(row["time_gps"], row["sat"]): row for row in csv.DictReader(io.StringIO(result.stdout))}


@pytest.mark.parametrize(("compact", "plain"), TWINS)
def test_hatanaka_equals_its_plain_twin(ionwatch, data_dir, compact, plain):
    expected = ionwatch("rot", "--levels", data_dir / "formats/obs" / plain).stdout
    assert ionwatch("rot", "--levels", data_dir / "formats/crx" / compact).stdout == expected


@pytest.mark.peers
@pytest.mark.parametrize(
    "name",
    [
        "KMS300DNK_R_20221591000_01H_30S_MO.crx",
        "P43300USA_R_20190012056_17M_15S_MO.crx.bz2",
        "shld0440.16d.Z",
    ],
)
def test_hatanaka_equals_the_output_of_crx2rnx(ionwatch, data_dir, tmp_path, name):
    hatanaka = pytest.importorskip("hatanaka")
    compact, plain = data_dir / "formats/crx" / name, tmp_path / name
    plain.write_bytes(hatanaka.decompress(compact.read_bytes()))
    assert ionwatch("rot", "--levels", compact).stdout == ionwatch("rot", "--levels", plain).stdout


@pytest.mark.peers
@pytest.mark.parametrize("name", ["wsra0010.21o", "ACOR00ESP_R_20213550000_01D_30S_MO.rnx"])
def test_phases_agree_with_georinex(ionwatch, data_dir, name):
    georinex = pytest.importorskip("georinex")
    path = data_dir / "formats/obs" / name
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = georinex.load(path, use="G")
    bands_hz = {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6}
    times = [str(time)[:19] for time in peer.time.values]
    sats = list(peer.sv.values)
    rows = [
        row for row in rows_of(ionwatch("rot", path)).values() if row["sat"][0] == "G" and row["rate_mm_s"]
    ]
    assert len(rows) > 150
    for row in rows:
        now, sat = times.index(row["time_gps"]), sats.index(row["sat"])
        steps_m, delay_factors = [], []
        for signal in row["signals"].split("/"):
            cycles, frequency = peer[signal].values[:, sat], bands_hz[signal[1]]
            steps_m.append((cycles[now] - cycles[now - 1]) * 299792458.0 / frequency)
            delay_factors.append((bands_hz["1"] / frequency) ** 2)
        expected = 1e3 * (steps_m[0] - steps_m[1]) / (delay_factors[1] - delay_factors[0]) / 30.0
        assert float(row["rate_mm_s"]) == pytest.approx(expected, abs=1e-4)


@pytest.mark.slow
def test_broadcast_orbits_point_where_sp3_does(ionwatch, data_dir):
    formats = data_dir / "formats"
    station = formats / "crx/ESBC00DNK_R_20201770000_01D_30S_MO.crx.gz"
    broadcast, precise = (
        rows_of(ionwatch("rot", "--mask", 60, station, formats / orbits))
        for orbits in (
            "nav/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
            "sp3/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz",
        )
    )
    shared = [
        key
        for key in broadcast.keys() & precise.keys()
        if broadcast[key]["ipp_lat_deg"] and precise[key]["ipp_lat_deg"]
    ]
    assert {sat[0] for _, sat in shared} == set("GER")
    for key in shared:
        ours, theirs = (
            [float(rows[key][f"ipp_{axis}_deg"]) for axis in ("lat", "lon")] for rows in (broadcast, precise)
        )
        assert math.dist(ours, theirs) < 2e-4, key


def test_every_orbit_file_is_read_and_only_the_known_faults_are_found(ionwatch, data_dir):
    formats = data_dir / "formats"
    result = ionwatch("rot", formats / "obs/flrs0010.12o", formats / "nav", formats / "sp3")
    faults = [
        line
        for line in result.stderr.splitlines()
        if str(formats / "nav") in line or str(formats / "sp3") in line
    ]
    assert all("ELKO00USA" in line for line in faults)
    assert "4 faults in all" in faults[-1]


def test_foreign_records_in_a_merged_file_are_outvoted(ionwatch, data_dir):
    merged = data_dir / "belem-2024-010/BRDC00IGS_R_20240100000_01D_MN.rnx.gz"
    assert "R10: skipped 8 of its" in ionwatch("rot", data_dir / "formats/obs/flrs0010.12o", merged).stderr
