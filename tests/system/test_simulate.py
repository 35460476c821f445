"""`ionwatch simulate`, judged by what other programs read from its files."""

import csv
import json
import math
import shutil
import statistics
import subprocess
from datetime import datetime

import pytest

POLI = "POLI=-23.555645,-46.730313,730.6"
INNER = {"POLI", "SJSP", "MGIN", "UBA1", "CHPI"}
WEDGE = "vertical_slope_mm_km=200,width_km=40,speed_m_s=100,direction_deg=58"
SHELL_KM = 6728.1363


def truth_lines(folder, kind):
    lines = map(json.loads, (folder / "truth.jsonl").read_text().splitlines())
    return [line for line in lines if line["type"] == kind]


def rates(ionwatch, *paths):
    rows = csv.DictReader(ionwatch("rot", *paths).stdout.splitlines())
    return {(row["station"], row["sat"], row["time_gps"]): row for row in rows}


def steps_on_walls(folder, interval_s=15):
    """Pairs of successive truth lines of a station that lie on one wall."""
    lines = [line for line in truth_lines(folder, "truth") if "station" in line and line["wall"]]
    last = {}
    for line in lines:
        key = (line["station"], line["sat"], line["wall"]["id"])
        time_s = (datetime.fromisoformat(line["time_gps"]) - datetime.min).total_seconds()
        if (key, time_s - interval_s) in last:
            yield last[key, time_s - interval_s], line
        last[key, time_s] = line


def key_of(line):
    return line["station"], line["sat"], line["time_gps"]


@pytest.fixture(scope="module")
def demo(ionwatch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert "SIMULATED" in ionwatch("simulate", "-o", folder, "--scenario", "sao-paulo-2014").stdout
    return folder


def test_the_demo_has_the_papers_event(demo):
    """Caamano et al. (2025), section 7.3."""
    assert truth_lines(demo, "simulation")[0]["format"] == 1
    assert all("SIMULATED" in path.read_text()[:300] for path in demo.glob("*.rnx"))
    crossed, event = {}, None
    for line in truth_lines(demo, "truth"):
        wall = line["wall"]
        if wall and 33 <= line["elevation_deg"] <= 53 and -560 < wall["slope_mm_km"] < -440:
            assert abs(wall["direction_deg"] - 44) < 4
            assert not wall["outside"]
            crossed.setdefault(line["sat"], set()).add(line.get("station", line.get("site")))
            if line.get("station") == "POLI" and line["time_gps"] == "2014-03-10T00:54:00":
                event = line["sat"]
    assert crossed.get(event, set()) >= INNER | {"SBGR"}


def test_equation_4_on_the_files_gives_the_true_slope(ionwatch, demo):
    rows = rates(ionwatch, demo)
    errors = []
    for before, after in steps_on_walls(demo):
        first, second, wall = rows[key_of(before)], rows[key_of(after)], after["wall"]
        if second["flag"] != "ok" or after["elevation_deg"] < 40:
            continue
        north, east = (
            math.radians(float(second[k]) - float(first[k])) for k in ("ipp_lat_deg", "ipp_lon_deg")
        )
        east *= math.cos(math.radians(float(second["ipp_lat_deg"])))
        heading = math.radians(wall["direction_deg"])
        pierce_m_s = 1000 * SHELL_KM * (north * math.cos(heading) + east * math.sin(heading)) / 15
        slope = 1000 * float(second["rate_mm_s"]) / (wall["speed_m_s"] - pierce_m_s)
        errors.append(abs(slope / wall["slope_mm_km"] - 1))
    assert len(errors) > 500
    assert statistics.median(errors) < 0.04


def take_out_the_ionosphere(folder, letter, ratio):
    """Makes the first code ionosphere-free, since RTKLIB pairs other bands for Galileo and BeiDou."""
    path = folder / "POLI_simulated.rnx"
    header, body = path.read_text().split("END OF HEADER\n")
    lines = body.splitlines()
    for index, line in enumerate(lines):
        if line[0] == letter:
            code_m = (ratio * float(line[3:17]) - float(line[35:49])) / (ratio - 1)
            lines[index] = f"{line[:3]}{code_m:14.3f}{line[17:]}"
    path.write_text(header + "END OF HEADER\n" + "\n".join(lines) + "\n")
    path = folder / "orbits_simulated.rnx"
    lines = path.read_text().splitlines()
    for index in range(4 + 6, len(lines), 8):
        delay_s = float(lines[index][42:61]) * ratio / (ratio - 1) if letter == "C" else 0.0
        lines[index] = f"{lines[index][:42]}{delay_s:19.12E}{0:19.12E}"
    path.write_text("\n".join(lines) + "\n")


@pytest.mark.peers
@pytest.mark.parametrize(
    ("letter", "system", "ratio"), [("G", 1, None), ("E", 8, (154 / 115) ** 2), ("C", 32, (763 / 620) ** 2)]
)
def test_rtklib_finds_the_station(ionwatch, tmp_path, letter, system, ratio):
    if not shutil.which("rnx2rtkp"):
        pytest.skip("RTKLIB is not installed")
    options = f"--start 2024-01-10T06:30 --hours 0.5 --galileo --beidou --noise-scale 0 --station {POLI}"
    ionwatch("simulate", "-o", tmp_path, *options.split())
    if ratio:
        take_out_the_ionosphere(tmp_path, letter, ratio)
    ionosphere = "off" if ratio else "dual-freq"
    settings = f"pos1-navsys={system}\npos1-ionoopt={ionosphere}\npos1-tropopt=saas\nout-solformat=xyz\n"
    (tmp_path / "rtk.conf").write_text(settings)
    command = ["rnx2rtkp", "-k", "rtk.conf", "-p", "0", "POLI_simulated.rnx", "orbits_simulated.rnx"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    fixes = [[float(v) for v in line.split()[2:5]] for line in output.splitlines() if line[0] != "%"]
    assert len(fixes) == 120
    assert max(math.dist(fix, (4010099.503, -4259927.451, -2533538.501)) for fix in fixes) < 0.5


def test_a_seed_fixes_every_byte(ionwatch, tmp_path):
    def files(name, seed):
        options = f"--hours 0.5 --hard all --scintillation --slips-per-hour 2 --station {POLI} --seed {seed}"
        ionwatch("simulate", "-o", tmp_path / name / "night", *options.split())
        return {path.name: path.read_bytes() for path in (tmp_path / name / "night").iterdir()}

    first = files("a", 4)
    assert first == files("b", 4)
    assert first["POLI_simulated.rnx"] != files("c", 5)["POLI_simulated.rnx"]


def test_intervals_slips_and_outages_reach_the_files(ionwatch, tmp_path):
    options = (
        "--scenario quiet --hours 1 --interval 30 --interval POLI=10 --slips-per-hour 3 --outages-per-hour 2"
    )
    ionwatch("simulate", "-o", tmp_path, *options.split())
    rows = rates(ionwatch, tmp_path)
    seconds = {name: {time[-2:] for station, _, time in rows if station == name} for name in ("POLI", "SJSP")}
    assert seconds == {"POLI": {"00", "10", "20", "30", "40", "50"}, "SJSP": {"00", "30"}}
    assert {"slip", "gap"} <= {row["flag"] for row in rows.values()}


def assert_injection_adds_the_truth(ionwatch, folder, recording, orbits, interval_s):
    before, after = rates(ionwatch, recording, orbits), rates(ionwatch, folder, orbits)
    checked = set()
    for first, second in steps_on_walls(folder, interval_s):
        old, new = before.get(key_of(second)), after.get(key_of(second))
        if old and new and old["flag"] == new["flag"] == "ok":
            added_mm_s = 1000 * (second["delay_m"] - first["delay_m"]) / interval_s
            assert float(new["rate_mm_s"]) - float(old["rate_mm_s"]) == pytest.approx(added_mm_s, abs=0.15)
            checked.add(second["sat"])
    return checked


def test_injection_adds_the_truth_to_a_recording(ionwatch, tmp_path):
    quiet = tmp_path / "quiet"
    ionwatch("simulate", "-o", quiet, "--scenario", "quiet", "--hours", 1.5, "--station", POLI, "--galileo")
    ionwatch("simulate", "-o", tmp_path / "out", "--inject", quiet, "--wedge", WEDGE)
    files = quiet / "POLI_simulated.rnx", quiet / "orbits_simulated.rnx"
    assert {sat[0] for sat in assert_injection_adds_the_truth(ionwatch, tmp_path / "out", *files, 15)} == {
        "G",
        "E",
    }


@pytest.mark.slow
@pytest.mark.parametrize(("pattern", "interval_s"), [("bele*", 15), ("BELE*", 30)], ids=["rinex2", "rinex3"])
def test_injection_into_real_files(ionwatch, data_dir, tmp_path, pattern, interval_s):
    recording, orbits = (next((data_dir / "belem-2024-010").glob(name)) for name in (pattern, "BRDC*"))
    options = f"--start 2024-01-10T12:00 --hours 2 --wedge {WEDGE}"
    ionwatch("simulate", "-o", tmp_path, *options.split(), "--inject", recording, orbits)
    checked = assert_injection_adds_the_truth(ionwatch, tmp_path, recording, orbits, interval_s)
    assert {sat[0] for sat in checked} >= {"G", "R"}


def rate_noise_mm_s(rows, low_deg, high_deg):
    """Of GPS satellites between 10 and 20 h: the median change of rate from one epoch to the next."""
    last, changes = {}, []
    for (_, sat, time), row in rows.items():
        if sat[0] == "G" and "10" <= time[11:13] < "20" and row["flag"] == "ok" and row["elevation_deg"]:
            if sat in last and low_deg <= float(row["elevation_deg"]) < high_deg:
                changes.append(abs(float(row["rate_mm_s"]) - last[sat]))
            last[sat] = float(row["rate_mm_s"])
    return statistics.median(changes)


def test_quiet_noise_is_like_that_of_belem_by_day(ionwatch, data_dir, tmp_path):
    belem = data_dir / "belem-2024-010"
    options = "--scenario quiet --start 2024-01-10T10:00 --hours 10 --interval 30 --station BELE=-1.4,-48.5,9"
    ionwatch("simulate", "-o", tmp_path, *options.split())
    real, simulated = rates(ionwatch, *belem.glob("BELE*"), *belem.glob("brdc*")), rates(ionwatch, tmp_path)
    for band in [(5, 15), (15, 30), (30, 50), (50, 90)]:
        assert 0.6 < rate_noise_mm_s(simulated, *band) / rate_noise_mm_s(real, *band) < 1.7


def test_real_shapes_cross_the_network(ionwatch, data_dir, tmp_path):
    belem = data_dir / "belem-2024-010"
    ionwatch("simulate", "-o", tmp_path, "--shapes-from", *belem.glob("bele*"), *belem.glob("brdc*"))
    (shape,) = truth_lines(tmp_path, "disturbance")
    assert shape["kind"] == "recorded"
    walls = [after["wall"] for _, after in steps_on_walls(tmp_path)]
    assert len(walls) > 100
    assert all(wall["speed_m_s"] == pytest.approx(shape["speed_m_s"], abs=0.01) for wall in walls)


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("--scenario storm", 2, "'storm' is not quiet"),
        ("--hard ragged,wobbly", 2, "'wobbly' is not"),
        ("--hard all --scenario quiet", 2, "there are none"),
        ("--wedge width_km=40", 2, "vertical_slope_mm_km is missing"),
        (f"--wedge {WEDGE},length_km=90", 2, "no key 'length_km'"),
        (f"--wedge {WEDGE},width_km=3", 2, "given twice"),
        (f"--bubble {WEDGE},length_km=70", 2, "at least 80"),
        ("--station poli=1,2,3", 2, "four capitals"),
        ("--start 2014-02-30", 2, "not a GPS time"),
        ("--interval 0", 2, "from 1 to 300"),
        ("--inject x --scintillation", 2, "the recording sets"),
        ("stray", 2, "belongs to --inject"),
        ("--interval NONE=5", 1, "not a station"),
        ("--profile conus", 1, "has no stations"),
        ("--inject missing.rnx", 1, "missing.rnx"),
    ],
)
def test_a_bad_request_writes_nothing(ionwatch, tmp_path, options, status, cause):
    assert cause in ionwatch("simulate", "-o", tmp_path / "out", *options.split(), status=status).stderr
    assert not (tmp_path / "out").exists()


def test_unfit_recordings_and_folders_are_refused(ionwatch, tmp_path):
    quiet, out = tmp_path / "quiet", tmp_path / "out"
    ionwatch("simulate", "-o", quiet, "--scenario", "quiet", "--hours", 0.2)
    for options, cause in [
        (["-o", out, "--shapes-from", quiet], "holds no bubble"),
        (["-o", out, "--inject", quiet / "POLI_simulated.rnx"], "needs orbits"),
        (["-o", out, "--inject", quiet, "--start", "2020-01-01"], "no epoch after the start"),
        (["-o", quiet, "--station", POLI], "from another run"),
    ]:
        assert cause in ionwatch("simulate", *options, status=1).stderr
