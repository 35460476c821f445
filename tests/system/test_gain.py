"""A bound that always equals the threat model passes every test of safety. These ask that it be lower.

The limits are well under the shares that docs/validation.md measures, and well over nothing.
"""

import json
import math

import pytest
from feed_support import SBGR, observations
from station_files import BAND_HZ, LIGHT_M_S
from truth_support import share_under_model, verdicts_by_epoch

pytestmark = pytest.mark.slow

START, SETTLED = "--start=2014-03-10T00:00:00", "2014-03-10T01:00:00"
DUTCH_SITE = "--site=NL=51.9,5.3,0"


def quiet_night(ionwatch, folder, *options, hours=5):
    """Returns the options with which to analyze it. The thresholds are from other hours."""
    quiet = ["--scenario=quiet", *options]
    ionwatch("simulate", "-o", folder / "before", *quiet, "--seed=70", "--hours=5")
    ionwatch("calibrate", "thresholds", folder / "before", "-o", folder / "thresholds.json")
    ionwatch("simulate", "-o", folder / "night", *quiet, "--seed=71", START, f"--hours={hours}")
    return [folder / "night", "--thresholds", folder / "thresholds.json", "--profile=brazil", "--site", SBGR]


def share(ionwatch, flags):
    return share_under_model(ionwatch("analyze", *flags, "--json").stdout, SETTLED)


@pytest.fixture(scope="module")
def paper(ionwatch, tmp_path_factory):
    return quiet_night(ionwatch, tmp_path_factory.mktemp("paper"))


def test_more_stations_and_more_systems_both_help_gps_users(ionwatch, paper, tmp_path):
    alone = share(ionwatch, paper)
    assert alone > 0.2
    assert share(ionwatch, quiet_night(ionwatch, tmp_path / "a", "--galileo", "--beidou")) > alone + 0.05
    assert share(ionwatch, quiet_night(ionwatch, tmp_path / "b", "--profile=rbmc-southeast")) > 0.7


def test_data_at_1_s_is_about_as_good_as_at_15_s(ionwatch, tmp_path):
    fast, slow = (
        share(ionwatch, quiet_night(ionwatch, tmp_path / interval, "--interval", interval, hours=2))
        for interval in ("1", "15")
    )
    assert fast > 0.7 * slow > 0


def test_stations_25_km_apart_give_a_bound(ionwatch, tmp_path):
    step_deg = 25 / 111.2
    stations = [
        f"--station=ST{row}{column}={-23.4356 + (row - 1.5) * step_deg:.4f},"
        f"{-46.4731 + (column - 1.5) * step_deg / math.cos(math.radians(23.4)):.4f},700"
        for row in range(4)
        for column in range(4)
    ]
    assert share(ionwatch, quiet_night(ionwatch, tmp_path, *stations)) > 0.1


def add_delay(line, delay_m):
    """To the phases of a RINEX 3 line of C1C, L1C, C2W and L2W."""
    for at, hz in ((19, BAND_HZ["1"]), (51, BAND_HZ["2"])):
        cycles = float(line[at : at + 14]) - delay_m * BAND_HZ["1"] ** 2 / hz / LIGHT_M_S
        line = f"{line[:at]}{cycles:14.3f}{line[at + 14 :]}"
    return line


def test_one_false_detection_does_not_blind_the_region(ionwatch, tmp_path):
    flags = quiet_night(ionwatch, tmp_path, hours=2)
    clean = ionwatch("analyze", *flags, "--json").stdout
    path = observations(tmp_path / "night", "SJSP")
    before, after = path.read_text().split("> 2014 03 10 01 00  0.0")
    lines = [add_delay(line, 0.1) if line.startswith("G10") else line for line in after.split("\n")]
    path.write_text(before + "> 2014 03 10 01 00  0.0" + "\n".join(lines))
    spoilt = ionwatch("analyze", *flags, "--json").stdout
    states = [verdicts_by_epoch(feed, "SBGR")[SETTLED, "G10"]["state"] for feed in (clean, spoilt)]
    assert states == ["MDG", "WARNING"]
    assert share_under_model(spoilt, SETTLED) > 0.9 * share_under_model(clean, SETTLED) > 0


def test_the_learnt_quiet_sky_serves_unless_the_profile_states_one(ionwatch, paper, tmp_path):
    assert json.loads(paper[2].read_text())["quiet_sky"]["roughness_m"] < 0.15
    profile = tmp_path / "rough.ini"
    profile.write_text("[profile]\nformat = 1\nextends = brazil\n[monitor]\nquiet_roughness_m = 0.5\n")
    assert share(ionwatch, [*paper[:3], "--profile", profile, "--site", SBGR]) < share(ionwatch, paper)


def test_each_bound_says_what_limits_it(ionwatch, paper):
    verdicts = verdicts_by_epoch(ionwatch("analyze", *paper, "--json").stdout, "SBGR").values()
    gaps, noise = ([one for one in verdicts if one["limit"]["cause"] == cause] for cause in ("gap", "noise"))
    assert len(gaps) > 100 < len(noise)
    assert all(one["slope_bound_mm_km"] == one["model_slope_mm_km"] for one in gaps)
    assert all(one["slope_bound_mm_km"] < one["model_slope_mm_km"] for one in noise)
    assert all(one["limit"]["speed_m_s"] <= 250 and abs(one["limit"]["lat_deg"] + 23) < 15 for one in gaps)


@pytest.fixture(scope="module")
def dutch_day(ionwatch, data_dir, tmp_path_factory):
    thresholds = tmp_path_factory.mktemp("dutch") / "thresholds.json"
    ionwatch("calibrate", "thresholds", data_dir / "netherlands-2021-001", "-o", thresholds)
    return [data_dir / "netherlands-2021-001", DUTCH_SITE, "--thresholds", thresholds]


@pytest.mark.parametrize(("profile", "least"), [("brazil", 0.1), ("conus", 0.05)])
def test_the_bound_is_under_the_model_on_a_real_day(ionwatch, dutch_day, profile, least):
    feed = ionwatch("analyze", *dutch_day, "--profile", profile, "--json").stdout
    assert share_under_model(feed, "2021-01-01T01:00:00") > least


@pytest.mark.parametrize("inflation", ["sigma-vig", "optimised"])
def test_without_a_withdrawal_the_feed_never_lowers_availability(ionwatch, dutch_day, inflation):
    result = ionwatch("availability", "gbas", *dutch_day, "--profile=conus", "--inflation", inflation)
    line = json.loads(result.stdout)
    assert line["withdrawn_epochs"] == 0 < line["threat_model"]
    assert all(hour["with_feed"] >= hour["threat_model"] for hour in line["hours"])
