"""CPU time of one WAAS-sized grid update, for `ionwatch grid` and for NumPy. Usage: grid.py [IONWATCH]"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from grid_numpy import Array, Model, fit, position_km

POINT_COUNT = 306
NUMPY_UPDATES = 5


def nearest_points(ipps_km: Array) -> Array:
    """The standard points with the most pierce points close by, which are the costliest to fit."""
    points = np.array(
        [(lat, lon) for lat in range(0, 80, 5) for lon in range(-180, 180, 5 if lat <= 60 else 10)]
    )
    distance = np.linalg.norm(position_km(points[:, 0], points[:, 1])[:, None] - ipps_km, axis=-1)
    return np.asarray(points[np.argsort(np.sort(distance)[:, 29])[:POINT_COUNT]])


def run_timed(command: list[str | Path]) -> tuple[str, float]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return output, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(ionwatch: str, folder: Path) -> None:
    run_timed([ionwatch, "simulate", "-o", folder, "--scenario", "moderate-storm", "--no-rinex"])
    table = np.genfromtxt(folder / "ipps.csv", delimiter=",", names=True, dtype=None, encoding="ascii")
    epochs = [table[table["time_gps"] == when] for when in np.unique(table["time_gps"])[:NUMPY_UPDATES]]
    points = nearest_points(position_km(epochs[0]["ipp_lat_deg"], epochs[0]["ipp_lon_deg"]))
    np.savetxt(folder / "mask.csv", points, delimiter=",", header="lat_deg,lon_deg", comments="")
    # With the stations renamed, the filter line leaves both programs the same delays.
    text = (folder / "ipps.csv").read_text().replace(",M", ",XM").replace(",ZSU", ",XSU")
    (folder / "ipps.csv").write_text(text)

    command: list[str | Path] = [
        ionwatch,
        "grid",
        folder / "ipps.csv",
        "--igps",
        folder / "mask.csv",
        "--json",
    ]
    output, seconds = min(run_timed(command) for _ in range(3))
    updates = [json.loads(line) for line in output.splitlines()]
    start = time.process_time()
    worst_m = 0.0
    for rows, update in zip(epochs, updates, strict=False):
        ipps_km, noise = position_km(rows["ipp_lat_deg"], rows["ipp_lon_deg"]), np.diag(rows["sigma_m"] ** 2)
        for (lat, lon), point in zip(points, update["igps"], strict=True):
            if result := fit(Model(), lat, lon, ipps_km, rows["vertical_delay_m"], noise):
                worst_m = max(worst_m, abs(result["delay_m"] - point["delay_m"]))
    numpy_seconds = time.process_time() - start

    print(f"{len(set(table['station']))} stations, {len(epochs[0])} delays, {len(points)} points, simulated")
    print(f"ionwatch, with reading and printing: {1000 * seconds / len(updates):.1f} ms an update")
    print(f"NumPy, the fits alone:               {1000 * numpy_seconds / len(epochs):.1f} ms an update")
    print(f"largest difference in delay:         {worst_m:.1e} m")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(sys.argv[1] if len(sys.argv) > 1 else "build/bin/ionwatch", Path(scratch))
