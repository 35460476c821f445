"""Time and memory of `ionwatch threat-model` on one simulated storm day. Usage: threat_model.py [IONWATCH]"""

import json
import os
import resource
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from grid import nearest_points, run_timed
from grid_numpy import Model, fit, position_km


def measure(ionwatch: str, folder: Path) -> None:
    run_timed([ionwatch, "simulate", "-o", folder, "--scenario", "moderate-storm", "--no-rinex"])
    rows = np.genfromtxt(
        folder / "ipps.csv", delimiter=",", names=True, dtype=None, encoding="ascii", max_rows=900
    )
    rows = rows[rows["time_gps"] == rows["time_gps"][0]]
    ipps_km = position_km(rows["ipp_lat_deg"], rows["ipp_lon_deg"])
    points = nearest_points(ipps_km)
    np.savetxt(folder / "mask.csv", points, delimiter=",", header="lat_deg,lon_deg", comments="")

    command: list[str | Path] = [ionwatch, "threat-model", folder / "ipps.csv", "--igps", folder / "mask.csv"]
    start = time.monotonic()
    _, seconds = run_timed([*command, "--deprivation=annular,three-quadrant", "-o", folder / "model.json"])
    wall_seconds = time.monotonic() - start
    fits = json.loads((folder / "model.json").read_text())["evidence"]["fits"]

    noise = np.diag(rows["sigma_m"] ** 2)
    start = time.process_time()
    numpy_fits = sum(
        bool(fit(Model(), lat, lon, ipps_km, rows["vertical_delay_m"], noise)) for lat, lon in points
    )
    numpy_seconds = (time.process_time() - start) / numpy_fits * fits

    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"{len(set(rows['station']))} stations, {len(points)} points, 288 updates, {fits} fits, simulated")
    print(f"ionwatch: {seconds:.0f} s of processor, {wall_seconds:.0f} s by the clock, {megabytes:.0f} MB")
    print(f"NumPy, scaled up from {numpy_fits} fits: {numpy_seconds:.0f} s of processor")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(sys.argv[1] if len(sys.argv) > 1 else "build/bin/ionwatch", Path(scratch))
