"""Tables for `ionwatch grid`, and the NumPy fit that it is checked against."""

import importlib.util
import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

_spec = importlib.util.spec_from_file_location(
    "grid_numpy", Path(__file__).resolve().parents[2] / "tools/benchmarks/grid_numpy.py"
)
reference = sys.modules["grid_numpy"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(reference)

HEADER = "time_gps,station,sat,ipp_lat_deg,ipp_lon_deg,vertical_delay_m,sigma_m"
START = datetime(2024, 5, 10, 12)


def scatter(rng, lat, lon, count, radius_deg=12):
    """Places spread evenly over a cap of the sphere."""
    centre = reference.position_km(lat, lon) / reference.SHELL_KM
    axes = np.linalg.svd(centre[None])[2][1:]
    angle, reach = rng.uniform(0, 2 * np.pi, count), np.radians(radius_deg) * np.sqrt(rng.random(count))
    x, y, z = (centre + (reach * np.array([np.cos(angle), np.sin(angle)])).T @ axes).T
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def rows(second, lats, lons, delays, sigmas=0.1, *more, stations=7):
    time = (START + timedelta(seconds=second)).isoformat()
    columns = np.column_stack(np.broadcast_arrays(lats, lons, delays, sigmas, *more)).tolist()
    return [
        f"{time},ST{i % stations:02},G{i // stations + 1:02}," + ",".join(map(repr, row))
        for i, row in enumerate(columns)
    ]


def write_tables(folder, lines, points, header=HEADER):
    (folder / "ipps.csv").write_text("\n".join([header, *lines]) + "\n")
    mask_header = ",".join(["lat_deg", "lon_deg", "give_floor_m"][: len(points[0])])
    (folder / "igps.csv").write_text(
        "\n".join([mask_header, *(",".join(map(str, p)) for p in points)]) + "\n"
    )


def run_grid(ionwatch, folder, *options, **checks):
    result = ionwatch(
        "grid", folder / "ipps.csv", "--igps", folder / "igps.csv", "--json", *options, **checks
    )
    return result if checks else [json.loads(line) for line in result.stdout.splitlines()]
