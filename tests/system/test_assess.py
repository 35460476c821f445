"""`ionwatch assess` and `ionwatch availability sbas`, against the user in sbas_user.py."""

import json
import os
from html.parser import HTMLParser

import numpy as np
import pytest
from sbas_tables import HEADER, rows, run_grid, scatter, write_tables
from sbas_user import by_place, interpolate, obliquity, pierce_point, read_csv, solve
from test_grid import edited_preset

POINTS = [(lat, lon) for lat in range(20, 61, 5) for lon in range(-125, -74, 5)]
COLUMNS = HEADER + ",station_lat_deg,station_lon_deg"


def assess(ionwatch, folder, *options):
    return json.loads(
        ionwatch("assess", folder / "ipps.csv", "--igps", folder / "igps.csv", "--json", *options).stdout
    )


def write_network(folder, seconds, bump_m=0.0):
    """Seven stations with eight satellites each. Only ST00 sees the bump, on its first satellite."""
    rng = np.random.default_rng(4)
    stations = np.tile(np.column_stack(scatter(rng, 40, -100, 7, radius_deg=6)), (8, 1))
    epochs, lines = [], []
    for second in seconds:
        elevation, azimuth = rng.uniform(15, 88, 56), rng.uniform(0, 360, 56)
        lats, lons = pierce_point(*stations.T, elevation, azimuth)
        delays = 8 - 0.1 * lats + rng.normal(0, 0.15, 56) + bump_m * (np.arange(56) == 0)
        epochs.append(np.array([lats, lons, delays, elevation, azimuth]))
        lines += rows(second, lats, lons, delays, 0.1, *stations.T)
    write_tables(folder, lines, POINTS, COLUMNS)
    return epochs, lines


def score(update, epoch, station):
    """Errors in sigmas, and the safety index of LPV, for one station."""
    lats, lons, delays, elevation, azimuth = epoch[:, station::7]
    grid_m, variance_m2 = np.array(
        [interpolate(by_place(update), *at) for at in zip(lats, lons, strict=True)]
    ).T
    hpl, vpl, s = solve(elevation, azimuth, variance_m2, 3 / 3.29)
    east, north, up, _ = s @ (obliquity(elevation) * (delays - grid_m))
    index = max(np.hypot(east, north) / 40, abs(up) / 50) if hpl <= 40 and vpl <= 50 else np.nan
    return np.abs(delays - grid_m) / np.sqrt(variance_m2), index


def test_leaving_one_out_equals_numpy_on_grids_made_without_each_station(ionwatch, tmp_path):
    epochs, lines = write_network(tmp_path, [0, 300, 600], bump_m=6)
    preset = edited_preset(tmp_path, "waas-cy18", "[give]", "[give]\nundersampled_sigma_m = 0")
    result = assess(ionwatch, tmp_path, "--undersampled-sigma=0")
    scores = []
    for station in range(7):
        write_tables(tmp_path, [line for line in lines if f",ST{station:02}," not in line], POINTS, COLUMNS)
        updates = run_grid(ionwatch, tmp_path, "--preset", preset)
        scores += [score(update, epoch, station) for update, epoch in zip(updates, epochs, strict=True)]
    sigmas, indices = np.concatenate([one[0] for one in scores]), [one[1] for one in scores]
    assert result["corrected_delays"] == len(sigmas) == 168
    assert result["unbounded_delays"] == np.sum(sigmas > 5.33) > 0 and result["bounded"] is False
    assert result["error_max_sigmas"] == pytest.approx(sigmas.max())
    assert result["safety_index_max"] == pytest.approx(np.nanmax(indices))
    assert result["availability"] == pytest.approx(np.mean(np.isfinite(indices)))
    worst = result["worst_cases"]
    assert (worst[0]["station"], worst[0]["sat"]) == ("ST00", "G01") and "misleading" in result["notes"][0]
    assert len({(case["station"], case["sat"]) for case in worst}) == 20


def test_a_broadcast_is_judged_as_the_grid_that_made_it_until_it_times_out(ionwatch, tmp_path):
    write_network(tmp_path, [0])
    (update,) = run_grid(ionwatch, tmp_path, "--ems", tmp_path / "log.ems")
    epochs, _ = write_network(tmp_path, [100, 500, 700], bump_m=2)
    result = assess(ionwatch, tmp_path, "--broadcast", tmp_path / "log.ems")
    sigmas = [score(update, epoch, station)[0] for epoch in epochs[:2] for station in range(7)]
    assert (result["delays"], result["corrected_delays"], result["prn"]) == (168, 112, 120)
    assert result["error_max_sigmas"] == pytest.approx(np.max(sigmas))
    points = by_place(update)
    variances = [interpolate(points, *at)[1] for epoch in epochs[:2] for at in epoch[:2].T]
    assert result["usable_delays"] == np.sum(np.array(variances) < 20.788)

    write_network(tmp_path, [86400])
    late = ionwatch("assess", tmp_path / "ipps.csv", "--broadcast", tmp_path / "log.ems", status=1)
    assert "another time or region" in late.stderr


def test_named_users_and_a_missed_update(ionwatch, tmp_path):
    epochs, lines = write_network(tmp_path, [0, 300], bump_m=2)
    named = assess(ionwatch, tmp_path, "--network=st01,ST02,ST03,ST04,ST05,ST06,ST99", "--missed-update")
    assert "ST99" in named["notes"][0]
    (tmp_path / "users.csv").write_text("\n".join([COLUMNS, *(line for line in lines if ",ST00," in line)]))
    write_tables(tmp_path, [line for line in lines if ",ST00," not in line], POINTS, COLUMNS)
    apart = assess(ionwatch, tmp_path, "--users", tmp_path / "users.csv", "--missed-update")
    expected = score(run_grid(ionwatch, tmp_path)[0], epochs[1], 0)[0]
    assert named["corrected_delays"] == apart["corrected_delays"] == 8
    assert named["error_max_sigmas"] == apart["error_max_sigmas"] == pytest.approx(expected.max())


def test_depletions_and_storm_days(ionwatch, tmp_path):
    """On the second day one arc, at the zenith and on a slope, drops by 4 m for ten minutes."""
    rng, lines = np.random.default_rng(2), []
    lats, lons = scatter(rng, 40, -100, 42)
    for day in (0, 1):
        for minute in range(60):
            delays = np.full(42, 10 + 0.01 * minute)
            delays[0] -= 4 * (day == 1 and 22 <= minute < 32)
            lines += rows(86400 * day + 60 * minute, lats, lons, delays, 0.1, 90)
    write_tables(tmp_path, lines, POINTS, HEADER + ",elevation_deg")
    result = assess(ionwatch, tmp_path, "--min-roti=1", "--csv", tmp_path / "days.csv")
    (found,) = result["depletions"]
    assert (found["station"], found["sat"], found["start_gps"]) == ("ST00", "G01", "2024-05-11T12:22:00")
    assert found["depth_m"] == pytest.approx(4, abs=1e-4) and found["duration_s"] == 540 and found["bounded"]
    quiet, stormy = read_csv((tmp_path / "days.csv").read_text())
    assert (quiet["chosen"], stormy["chosen"]) == ("no", "yes") and result["delays"] == 60 * 42
    assert float(quiet["aatr_max_tecu_min"]) == pytest.approx(0.01 / 0.16237, rel=1e-3)
    assert float(stormy["roti_max_tecu_min"]) == pytest.approx(np.std([4, 0, 0, 0, 0]) / 0.16237, rel=1e-3)
    assert assess(ionwatch, tmp_path, "--min-idi=1", "--preset=waas-ioc")["chosen_days"] == 1


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attrs}

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("command", [["assess"], ["threat-model", "--margin=3", "-o", os.devnull]])
def test_a_page_stands_alone_and_shows_names_as_text(ionwatch, tmp_path, command):
    write_network(tmp_path, range(0, 3000, 300), bump_m=3)
    table = tmp_path / "<i>.csv"
    table.write_bytes((tmp_path / "ipps.csv").read_bytes().replace(b"ST00", b"<B>&\xff"))
    ionwatch(*command, table, "--html", tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert "<B>&?" in page.text and "<i>.csv" in page.text and "svg" in page.tags
    assert not page.tags & {"b", "i", "script", "link", "img"} and not page.attributes & {"src", "href"}


@pytest.mark.slow
def test_europe_leaving_one_station_out(ionwatch, data_dir):
    options = ["--undersampled-sigma=0", "--grid-period=600", "--json"]
    result = json.loads(ionwatch("assess", data_dir / "europe-2020-001", *options).stdout)
    assert result["bounded"] and result["corrected_delays"] > 50000 and result["error_rms_m"] < 0.6
    assert len({case["station"] for case in result["worst_cases"]}) > 1 and result["depletions"] == []


@pytest.mark.slow
def test_belems_bubbles_are_found_by_night(ionwatch, data_dir):
    """One station makes no grid, so nothing is assessed, but its depletions are listed."""
    folder = data_dir / "belem-2024-010"
    result = ionwatch("assess", *folder.glob("BELE*"), *folder.glob("BRDC*"), "--json", status=1)
    hours = [int(one["time_gps"][11:13]) for one in json.loads(result.stdout)["depletions"]]
    assert len(hours) >= 3 and all(hour >= 22 or hour < 9 for hour in hours)


def ecef_m(lat_deg, lon_deg):
    lat, lon = np.radians([lat_deg, lon_deg])
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return 6378137 / np.sqrt(1 - 0.00669437999 * np.sin(lat) ** 2) * up * [1, 1, 1 - 0.00669437999]


def test_protection_levels_equal_numpy(ionwatch, tmp_path):
    """Across the date line. The second site has satellites in triangles and beyond the grid."""
    stations = [(30, 172), (42, 174), (36, -179), (29, -171), (43, -170)]
    sites = {"MID": (36, 180), "EDGE": (24, 166)}
    write_tables(tmp_path, [], [(lat, lon) for lat in range(-5, 61, 5) for lon in range(135, 216, 5)])
    options = [f"--station=S{i}={lat},{lon},0" for i, (lat, lon) in enumerate(stations)]
    options += [f"--site={name}={lat},{lon},0" for name, (lat, lon) in sites.items()]
    options += [
        "--igps",
        tmp_path / "igps.csv",
        "--undersampled-sigma=1",
        "--geo=150",
        "--interval=1200",
        "--json",
    ]
    options += [
        "--area=24,166,36,-180",
        "--step=2",
        "--csv",
        tmp_path / "map.csv",
        "--levels",
        tmp_path / "levels",
    ]
    result = json.loads(ionwatch("availability", "sbas", *options, "--html", tmp_path / "page.html").stdout)

    rays = np.array([ecef_m(0, 150) / 6378137 * 42164172 - ecef_m(*at) for at in [*stations, sites["EDGE"]]])
    g = np.column_stack([rays / np.linalg.norm(rays, axis=1)[:, None], np.ones(6)])
    spread = np.diag(g @ np.linalg.inv(g[:5].T @ g[:5] / 0.25 + np.diag([0.01, 0.01, 0.01, 1e-4])) @ g.T)
    available, uncorrected = {name: [] for name in sites}, 0
    for line in map(json.loads, (tmp_path / "levels").read_text().splitlines()):
        if line["type"] == "sbas-gives":
            points = by_place(line)
            continue
        used = []
        for one in line["satellites"]:
            sight = one["elevation_deg"], one["azimuth_deg"]
            found = interpolate(points, *pierce_point(*sites[line["site"]], *sight))
            uncorrected += found is None
            if found is not None:
                used.append(
                    [*sight, found[1], one["clock_orbit_sigma_m"], 1.8 if one["sat"] == "GEO1" else 0.36]
                )
            if (line["site"], one["sat"]) == ("EDGE", "GEO1"):
                assert one["clock_orbit_sigma_m"] == pytest.approx(
                    15 / 3.29 * np.sqrt(spread[5] / spread[:5].min())
                )
        hpl, vpl, _ = solve(*np.array(used).T) if len(used) >= 4 else (np.inf, np.inf, None)
        assert [line["hpl_m"] or np.inf, line["vpl_m"] or np.inf] == pytest.approx([hpl, vpl], rel=1e-6)
        available[line["site"]].append([hpl <= 40 and vpl <= limit for limit in (50, 50, 35)])

    places = {
        (float(row["lat_deg"]), float(row["lon_deg"])): row
        for row in read_csv((tmp_path / "map.csv").read_text())
    }
    for site in result["sites"]:
        shares = np.mean(available[site["site"]], axis=0)
        assert [site["apv_1"], site["lpv"], site["lpv_200"]] == pytest.approx(shares)
        assert float(places[sites[site["site"]]]["lpv_200"]) == pytest.approx(shares[2], abs=1e-5)
    assert uncorrected > 0 and 0 < result["sites"][1]["lpv"] < result["sites"][0]["lpv"]
    covered = [float(row["lpv"]) >= 0.95 for row in places.values()]
    weights = [np.cos(np.radians(lat)) for lat, _ in places]
    assert result["operations"][1]["coverage_95"] == pytest.approx(np.average(covered, weights=weights))
    assert "svg" in Page(tmp_path / "page.html").tags


def test_an_outline_chooses_the_places(ionwatch, tmp_path):
    (tmp_path / "land.csv").write_text("lat_deg,lon_deg\n34.9,125.9\n34.9,129.3\n38.3,125.9\n")
    options = [
        "availability",
        "sbas",
        "--profile=korea",
        "--hours=1",
        "--step=1",
        "--outline",
        tmp_path / "land.csv",
    ]
    assert json.loads(ionwatch(*options, "--json").stdout)["places"] == 10
    (tmp_path / "land.csv").write_text("lat_deg,lon_deg\n34.9,125.9\n134.9,129.3\n")
    assert "land.csv:3" in ionwatch(*options, status=1).stderr
    assert "lists no station" in ionwatch("availability", "sbas", "--profile=world", status=1).stderr
