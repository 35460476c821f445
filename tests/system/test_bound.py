"""Nights built to defeat the bound. The expected values are the simulator's truth."""

import subprocess
import sys

import pytest
from feed_support import ROOT, SBGR, messages
from truth_support import score, verdicts_by_epoch, walls_on

pytestmark = pytest.mark.slow

SBTA = "SBTA=-23.04,-45.516,580"


def verdicts(ionwatch, folder, site, satellite):
    feed = ionwatch("analyze", folder, "--profile=sao-paulo", "--json").stdout
    return {
        line["time_gps"][11:19]: one
        for line in messages(feed, "gradient")
        for one in line["satellites"]
        if (line["site"], one["sat"]) == (site, satellite)
    }


def test_a_measured_bubble_says_nothing_of_the_drift_of_an_unseen_one(ionwatch, tmp_path):
    weak = "vertical_slope_mm_km=70,width_km=30,length_km=100,speed_m_s=220,direction_deg=58,after_s=4000"
    steep = "vertical_slope_mm_km=606,width_km=25,length_km=100,speed_m_s=45,direction_deg=80,after_s=7815"
    ionwatch(
        "simulate",
        "-o",
        tmp_path,
        "--seed=4",
        "--bubble",
        weak,
        "--bubble",
        f"{steep},lat_deg=-21.23,lon_deg=-45.10",
    )
    assert verdicts(ionwatch, tmp_path, "SBGR", "G15")["00:10:45"]["slope_bound_mm_km"] >= 772


def test_lost_lock_does_not_hide_a_front_beyond_the_model(ionwatch, tmp_path):
    bubble = "vertical_slope_mm_km=900,width_km=25,length_km=120,speed_m_s=150,direction_deg=58"
    ionwatch("simulate", "-o", tmp_path, "--seed=3", "--scintillation", "--bubble", bubble)
    assert verdicts(ionwatch, tmp_path, "SBSJ", "G04")["00:39:15"]["reason"] == "beyond-threat-model"


@pytest.mark.parametrize(("feature", "seed"), [("newborn", 42), ("westward", 34), ("reversing", 14)])
def test_earlier_quiet_data_does_not_overrule_a_bubble_that_was_met(ionwatch, tmp_path, feature, seed):
    """Each of these nights misleads a monitor that judges every satellite alone."""
    ionwatch("simulate", "-o", tmp_path, "--hours=2.5", "--site", SBTA, "--hard", feature, "--seed", seed)
    feed = ionwatch("analyze", tmp_path, "--profile=sao-paulo", "--site", SBTA, "--json").stdout
    answered, misleading = score(tmp_path, feed, "SBTA")
    assert misleading == []
    assert answered > 20


def test_a_wall_over_the_model_is_withdrawn_and_its_overbound_is_not_capped(ionwatch, tmp_path):
    bubble = "vertical_slope_mm_km=900,width_km=25,length_km=120,speed_m_s=150,direction_deg=58"
    ionwatch("simulate", "-o", tmp_path, "--seed=5", "--site", SBGR, "--bubble", bubble)
    feed = ionwatch("analyze", tmp_path, "--profile=sao-paulo", "--site", SBGR, "--json").stdout
    verdicts = verdicts_by_epoch(feed, "SBGR")
    steep = [
        verdicts[row["time_gps"], row["sat"]]
        for row, _ in walls_on(tmp_path, "SBGR")
        if abs(row["wall"]["slope_mm_km"]) >= 1.1 * 860
    ]
    assert {one["state"] for one in steep} == {"WARNING"}
    assert sum(one["withdraw"] for one in steep) >= 0.95 * len(steep) > 100
    assert all(one["withdraw"] == (one["reason"] == "beyond-threat-model") for one in verdicts.values())
    estimates = [station for one in steep for front in one["fronts"] for station in front["stations"]]
    assert any(abs(station["slope_mm_km"]) > 1000 for station in estimates)
    assert all(station["overbound_mm_km"] / station["slope_mm_km"] >= 1 for station in estimates)


def test_the_day_s_model_holds_after_the_morning_margin_until_a_disturbance(ionwatch, tmp_path):
    profile = tmp_path / "day.ini"
    profile.write_text("[profile]\nformat = 1\nextends = sao-paulo\n[day]\nslope_max_mm_km = 100\n")
    # Solar time at Guarulhos is 3.1 hours behind GPS time, so the margin ends there at 13:06.
    bubble = "vertical_slope_mm_km=200,width_km=30,length_km=100,speed_m_s=150,direction_deg=58"
    newborn = f"{bubble},after_s=12600,born_s=12000,growth_s=300"
    when = ["--start=2014-03-10T11:30:00", "--hours=4"]
    ionwatch("simulate", "-o", tmp_path / "day", *when, "--seed=6", "--site", SBGR, "--bubble", newborn)
    feed = ionwatch("analyze", tmp_path / "day", "--profile", profile, "--site", SBGR, "--json").stdout

    def slopes(first, before, key="model_slope_mm_km"):
        verdicts = verdicts_by_epoch(feed, "SBGR").items()
        return [one[key] for (time, _), one in verdicts if first <= time[11:16] < before]

    assert set(slopes("11:30", "12:00")) == {860}
    afternoon = slopes("14:05", "14:45")
    assert afternoon.count(100) > 0.9 * len(afternoon)
    assert all(map(float.__le__, slopes("14:05", "14:45", "slope_bound_mm_km"), afternoon))
    assert set(slopes("15:15", "15:30")) == {860}


@pytest.mark.long
def test_a_unit_test_fails_without_any_one_term_of_the_bound():
    subprocess.run([sys.executable, ROOT / "tools/dev/delete_terms.py"], check=True)
