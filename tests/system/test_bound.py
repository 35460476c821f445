"""Nights built to defeat the bound. The expected values are the simulator's truth."""

import pytest
from feed_support import messages

pytestmark = pytest.mark.slow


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
