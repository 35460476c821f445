import json
import re
import shutil

import pytest
from feed_support import SBGR, STATIONS, keep_epochs, messages, observations, simulate, states


@pytest.fixture(scope="module")
def night(ionwatch, tmp_path_factory):
    return simulate(ionwatch, tmp_path_factory.mktemp("night"))


@pytest.fixture(scope="module")
def feed(ionwatch, night):
    return ionwatch("analyze", night, "--profile=brazil", "--json").stdout


@pytest.fixture
def copy(night, tmp_path):
    return shutil.copytree(night, tmp_path / "copy")


def erase_position(path):
    path.write_text(re.sub(r".{60}APPROX POSITION XYZ.*\n", "", path.read_text()))


def test_each_epoch_has_a_bound_for_the_centre(feed):
    lines = messages(feed, "gradient")
    assert len({line["time_gps"] for line in lines}) == len(lines) >= 240
    mean_lat_deg = sum(float(position.split(",")[0]) for position in STATIONS.values()) / len(STATIONS)
    for line in lines:
        assert line["site"] == "CENTRE"
        assert line["position"]["lat_deg"] == pytest.approx(mean_lat_deg, abs=0.01)
        assert len(line["satellites"]) >= 4
        assert all(0 < sat["slope_bound_mm_km"] <= line["slope_max_mm_km"] for sat in line["satellites"])


def test_sites_come_from_the_flags_or_else_the_profile(ionwatch, copy):
    for station in STATIONS:
        keep_epochs(observations(copy, station), before="00 02")

    def sites(*options):
        output = ionwatch("analyze", copy, "--json", "--profile=sao-paulo", *options).stdout
        return {line["site"] for line in messages(output, "gradient")}

    assert sites() == {"SBGR", "SBKP", "SBSJ"}
    assert sites("--site=A=-23,-46,0", "--site=B=-23.5,-46,0") == {"A", "B"}


@pytest.mark.parametrize("minute", [7, 31, 44])
def test_cutting_the_input_changes_nothing_said_before(ionwatch, copy, feed, minute):
    for station in STATIONS:
        keep_epochs(observations(copy, station), before=f"00 {minute:02}")
    cut = ionwatch("analyze", copy, "--profile=brazil", "--json").stdout
    assert len(messages(cut, "gradient")) == 4 * minute
    assert feed.startswith(cut)


def test_the_feed_says_who_is_calibrated_and_who_fell_silent(ionwatch, copy, tmp_path):
    quiet = tmp_path / "quiet"
    ionwatch("simulate", "-o", quiet, "--scenario=quiet", "--hours=6", f"--station=POLI={STATIONS['POLI']}")
    ionwatch("calibrate", "thresholds", quiet, "-o", tmp_path / "thresholds")
    keep_epochs(observations(copy, "MGIN"), before="00 10")
    output = ionwatch("analyze", copy, "--thresholds", tmp_path / "thresholds", "--json").stdout
    last = messages(output, "status")[-1]
    assert last["time_gps"] == "2014-03-10T00:10:30"
    assert {one["station"]: (one["state"], one["calibrated"]) for one in last["stations"]} == {
        "MGIN": ("SILENT", False),
        "POLI": ("REPORTING", True),
        "SJSP": ("REPORTING", False),
        "UBA1": ("REPORTING", False),
    }


def test_the_summary_agrees_with_the_feed(ionwatch, night, feed):
    summary = ionwatch("analyze", night, "--profile=brazil").stdout
    seen = states(feed)
    shares = [f"{100 * seen.count(state) / len(seen):.1f}%" for state in ("MDG", "ESTIMATE", "WARNING")]
    assert re.search(r"^CENTRE +\d+ +" + " +".join(shares), summary, re.MULTILINE), summary
    assert all(re.search(rf"^{name} .* 15 s .* default", summary, re.MULTILINE) for name in STATIONS)


@pytest.mark.parametrize("command", ["analyze", "replay"])
def test_no_orbits_is_an_error(ionwatch, night, command):
    result = ionwatch(command, observations(night, "POLI"), "--json", status=1)
    assert "orbits" in result.stderr and "POLI" in result.stderr and not result.stdout


@pytest.mark.parametrize("command", ["analyze", "replay"])
def test_orbits_of_another_day_are_an_error(ionwatch, copy, command):
    for station in STATIONS:
        path = observations(copy, station)
        keep_epochs(path, before="00 02")
        path.write_text(path.read_text().replace("> 2014 03 10", "> 2014 05 10"))
    result = ionwatch(command, copy, "--json", status=1)
    assert "no station has usable data" in result.stderr and "orbit" in result.stderr
    uncovered = messages(result.stdout, "status")[0]["stations"][0]["uncovered"]
    assert {one["cause"] for one in uncovered} == {"orbit-stale"}
    assert not states(result.stdout)


def test_a_station_without_position_is_left_out_or_placed_by_the_profile(ionwatch, copy):
    def stations(result):
        return {one["station"] for one in messages(result.stdout, "status")[-1]["stations"]}

    for station in STATIONS:
        keep_epochs(observations(copy, station), before="00 02")
    erase_position(observations(copy, "POLI"))
    result = ionwatch("analyze", copy, "--json")
    assert "POLI has no position" in result.stderr
    assert stations(result) == set(STATIONS) - {"POLI"}
    assert stations(ionwatch("analyze", copy, "--json", "--profile=sao-paulo")) == set(STATIONS)

    for station in STATIONS:
        erase_position(observations(copy, station))
    assert "has no position" in ionwatch("analyze", copy, "--site", SBGR, status=1).stderr


def move_2_km(text):
    line = re.search(r".*APPROX POSITION XYZ", text)[0]
    x_m, y_m = float(line[:14]), float(line[14:28])
    east = 2000 / (x_m**2 + y_m**2) ** 0.5
    return text.replace(line, f"{x_m - east * y_m:14.4f}{y_m + east * x_m:14.4f}{line[28:]}")


def delay_3_s(text):
    return re.sub(r"(?m)^(> .{16})(.{11})", lambda tag: f"{tag[1]}{float(tag[2]) + 3:11.7f}", text)


@pytest.mark.parametrize("spoil", [move_2_km, delay_3_s])
def test_a_position_or_clock_that_is_wrong_from_the_start_is_found(ionwatch, copy, spoil):
    path = observations(copy, "POLI")
    path.write_text(spoil(path.read_text()))
    result = ionwatch("analyze", copy, "--profile=brazil", "--site", SBGR, "--json")
    faults = {one["station"]: one["fault"] for one in messages(result.stdout, "status")[-1]["stations"]}
    assert faults == dict.fromkeys(STATIONS, "none") | {"POLI": "wrong-ranges"}
    assert "its position or its clock is wrong" in result.stderr


@pytest.mark.parametrize("spoil", [str, move_2_km])
def test_at_1_hz_scintillation_is_not_taken_for_a_fault(ionwatch, tmp_path, spoil):
    bubble = "vertical_slope_mm_km=100,width_km=60,length_km=3000,speed_m_s=150,direction_deg=80"
    ionwatch(
        *("simulate", "-o", tmp_path, f"--station=POLI={STATIONS['POLI']}", "--hours=0.3", "--interval=1"),
        *("--scintillation", f"--bubble={bubble},lat_deg=-21,lon_deg=-32,after_s=0"),
    )
    path = observations(tmp_path, "POLI")
    path.write_text(spoil(path.read_text()))
    result = ionwatch("analyze", tmp_path, "--profile=brazil", "--json")
    assert ("its position or its clock is wrong" in result.stderr) == (spoil is move_2_km)
    assert ("left out" in result.stderr) == (spoil is move_2_km)


def test_bounds_say_how_long_they_hold(ionwatch, copy):
    for station in STATIONS:
        keep_epochs(observations(copy, station), before="00 01")
    first = ionwatch("analyze", copy, "--json", "--valid-for=20").stdout.splitlines()[0]
    assert json.loads(first)["valid_for_s"] == 20
