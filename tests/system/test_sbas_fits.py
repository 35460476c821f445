"""The Korean, Japanese and low-latitude fits, against their papers' equations in NumPy."""

import json

import numpy as np
import pytest
from sbas_tables import HEADER, reference, rows, run_grid, scatter, write_tables
from sbas_user import EARTH_KM, obliquity, pierce_point, read_csv
from test_grid import edited_preset
from test_threat_model import CENTRE, build, plane_coordinates, write_blobs


def fit_with_geometry(ionwatch, folder, *options):
    updates = run_grid(ionwatch, folder, "--geometry", folder / "geometry.csv", *options)
    table = read_csv((folder / "geometry.csv").read_text())
    metrics = [
        {key: float(value or "nan") for key, value in row.items() if key != "time_gps"} for row in table
    ]
    return [update["igps"][0] | more for update, more in zip(updates, metrics, strict=True)]


@pytest.mark.parametrize("count", [14, 60])
def test_the_bin_number_follows_equations_2_to_6(ionwatch, tmp_path, count):
    rng = np.random.default_rng(count)
    lats, lons = scatter(rng, 43, -96, count, radius_deg=7)
    sigmas = rng.uniform(0.05, 0.6, count)
    write_tables(tmp_path, rows(0, lats, lons, 3.0, sigmas), [CENTRE])
    (point,) = fit_with_geometry(ionwatch, tmp_path, "--preset=korea")

    design, distance = plane_coordinates(lats, lons)
    radius = np.sort(distance)[:21][-1]
    used = distance <= radius
    ring = np.minimum(3 * (distance[used] / radius) ** 2, 2).astype(int)
    bins = 7 * ring + (np.degrees(np.arctan2(design[used, 1], design[used, 2])) % 360 * 7 // 360)
    weights = 1 / (sigmas[used] ** 2 + 0.35**2)
    occupied = 0
    for own in (weights[bins == one] for one in set(bins)):
        occupied += own.sum() / weights.sum() * used.sum() / (own.sum() / own.max())
    assert point["fit_radius_km"] == pytest.approx(radius) and radius < 1600
    assert point["rbn"] == pytest.approx((21 - occupied) / 21, abs=1e-6)


def deweighted_fit(lats, lons, delays, terms):
    plane, distance = plane_coordinates(lats, lons)
    used = np.argsort(distance)[: max(30, np.sum(distance <= 800))]
    x, y = np.degrees(plane[used, 1:] / reference.SHELL_KM).T
    weights = np.exp(-distance[used] / 500)
    design = np.column_stack([x**0, x, y, x * x, x * y, y * y])[:, :terms] * np.sqrt(weights)[:, None]
    shares = np.linalg.pinv(design)[0] * np.sqrt(weights)
    centroid_km = np.hypot(*np.average(plane[used, 1:], axis=0, weights=weights))
    return {
        "terms": terms,
        "delay_m": shares @ delays[used],
        "sigma_formal_m": np.sqrt(0.35**2 + (0.35**2 + 0.01) * shares @ shares),
        "cnm": np.linalg.cond(design),
        "frm_km": distance[used].max(),
        "dcm_km": centroid_km,
        "rcm": centroid_km / max(800, distance[used].max()),
    }


def test_the_adaptive_fit_takes_the_first_row_of_table_1_that_its_geometry_allows(ionwatch, tmp_path):
    rng, lines, expected = np.random.default_rng(5), [], []
    for second, (offset, count) in enumerate(
        [(0, 60), (4, 40), (0, 15), (6, 15), (10, 40), (10, 12), (3, 6)]
    ):
        lats, lons = scatter(rng, 40 + offset, -100, count, radius_deg=7)
        delays = 5 + 0.02 * (lats - 38) ** 2 + rng.normal(0, 0.1, count)
        lines += rows(second, lats, lons, delays)
        quadratic, planar, zeroth = (deweighted_fit(lats, lons, delays, terms) for terms in (6, 3, 1))
        if count > 20 and quadratic["cnm"] < 250:
            expected.append(quadratic)
        else:
            expected.append(
                planar if count >= 10 and (planar["rcm"] < 0.45 or planar["cnm"] < 23) else zeroth
            )
    write_tables(tmp_path, lines, [CENTRE])
    points = fit_with_geometry(ionwatch, tmp_path, "--preset=msas-adaptive")
    assert {one["terms"] for one in expected} == {1, 3, 6}
    for point, one in zip(points, expected, strict=True):
        assert {key: point[key] for key in one} == pytest.approx(one, abs=2e-6)


def test_derived_rules_keep_table_1s_shares_and_bound_every_residual(ionwatch, tmp_path):
    epochs = write_blobs(tmp_path, range(0, 200 * 3600, 3600), count=60, height_m=6)
    model = build(ionwatch, tmp_path, "--preset=msas-adaptive", "--deprivation=none", "--margin=1")
    first = model["rules"][0]
    cnm = np.array([deweighted_fit(*epoch[1:], 6)["cnm"] for epoch in epochs])
    assert [np.mean(cnm < first[key]) for key in ("t1", "t2", "t3")] == pytest.approx(
        [0.28, 0.77, 0.83], abs=0.06
    )
    assert [rule["fit"] for rule in model["rules"]] == ["quadratic", "planar", "planar", "zeroth-order"]

    points = fit_with_geometry(
        ionwatch, tmp_path, "--preset=msas-adaptive", "--threat-model", tmp_path / "model.json"
    )
    assert np.array_equal([point["terms"] == 6 for point in points], cnm < first["t3"])
    for point, (_, lats, _, delays) in zip(points, epochs, strict=True):
        assert abs(delays[0] - point["delay_m"] - 0.05 * (lats[0] - 40)) < 5.33 * point["give_m"] / 3.29
    assert max(point["give_m"] for point in points) <= 6


def test_two_shells_fuse_two_krigings_at_their_own_heights(ionwatch, tmp_path):
    rng = np.random.default_rng(8)
    stations = np.tile(np.column_stack(scatter(rng, 15, 80, 7, radius_deg=3)), (4, 1))
    elevation, azimuth = rng.uniform(25, 85, 28), rng.uniform(0, 360, 28)
    delays = 12 + rng.normal(0, 0.3, 28)
    lines = rows(0, *pierce_point(*stations.T, elevation, azimuth), delays, 0.1, *stations.T)
    write_tables(tmp_path, lines, [(15, 80)], HEADER + ",station_lat_deg,station_lon_deg")
    (point,) = run_grid(ionwatch, tmp_path, "--preset=two-shell")[0]["igps"]

    order, fits = np.argsort(lines), []
    for half, height_km in ((order[0::2], 250), (order[1::2], 450)):
        ratio = EARTH_KM / (EARTH_KM + height_km)
        scale = (obliquity(elevation) / obliquity(elevation, ratio))[half]
        places = reference.position_km(*pierce_point(*stations.T, elevation, azimuth, ratio))[half]
        fits.append(
            reference.fit(
                reference.Model(), 15, 80, places, delays[half] * scale, np.diag((0.1 * scale) ** 2)
            )
        )
    weights = [fit["sigma_formal_m"] ** -2 for fit in fits]
    assert point["delay_m"] == pytest.approx(
        np.average([fit["delay_m"] for fit in fits], weights=weights), abs=1e-6
    )
    assert point["sigma_formal_m"] == pytest.approx(np.sqrt(2 / sum(weights)), abs=1e-6)
    assert point["chi2"] == pytest.approx(sum(fit["chi2"] for fit in fits), abs=1e-6)

    write_blobs(tmp_path, [0])
    assert "needs station_lat_deg" in run_grid(ionwatch, tmp_path, "--preset=two-shell", status=1).stderr


def test_the_depletion_term_applies_by_night(ionwatch, tmp_path):
    """At 100 W, 18:00 and 06:00 GPS time are 11:20 and 23:20."""
    write_blobs(tmp_path, [6 * 3600, 18 * 3600], height_m=0)
    preset = edited_preset(
        tmp_path, "waas-cy18", "[give]", "[give]\nundersampled_sigma_m = 0\ndepletion_sigma_m = 1.5"
    )
    assert [update["igps"][0]["give_m"] for update in run_grid(ionwatch, tmp_path, "--preset", preset)] == [
        3,
        6,
    ]


def test_a_bin_number_model_is_looked_up_by_bin_number(ionwatch, tmp_path):
    write_blobs(tmp_path, range(0, 9000, 300), height_m=0)
    model = build(ionwatch, tmp_path, "--preset=korea", "--metric=rbn", "--deprivation=none")
    for row in model["sigma_m"]:
        row["quiet"] = row["disturbed"] = [0] * 8 + [3] * 12
    (tmp_path / "model.json").write_text(json.dumps(model))
    options = ["--preset=korea", "--threat-model", tmp_path / "model.json"]
    high = [point["rbn"] > 0.4 for point in fit_with_geometry(ionwatch, tmp_path, *options)]
    assert [update["igps"][0]["give_m"] == 15 for update in run_grid(ionwatch, tmp_path, *options)] == high
    assert len(set(high)) == 2


def test_rules_from_quiet_days_are_called_so(ionwatch, tmp_path):
    for height_m, warned in ((0, True), (6, False)):
        write_blobs(tmp_path, range(0, 6000, 300), height_m=height_m)
        assert (
            "quiet days" in " ".join(build(ionwatch, tmp_path, "--preset=msas-adaptive")["notes"])
        ) == warned
