"""Times `ionwatch calibrate overbound` on one core, two threads and two ranks.

Usage: monte_carlo.py [IONWATCH]
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TRIALS = 200
REPEATS = 3


def run(command: list[str]) -> tuple[float, int]:
    """Seconds by the clock, and the number of estimates."""
    start = time.monotonic()
    summary = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return time.monotonic() - start, int(summary.split()[0])


def measure(ionwatch: str, table: Path) -> None:
    campaign = [ionwatch, "calibrate", "overbound", f"--trials={TRIALS}", "-o", str(table)]
    ways = {"one thread": [*campaign, "--threads=1"], "two threads": [*campaign, "--threads=2"]}
    if shutil.which("mpirun") and b"libmpi.so" in Path(ionwatch).read_bytes():
        launcher = ["mpirun", "--allow-run-as-root", "--use-hwthread-cpus", "--mca", "btl", "self,vader"]
        ways["two ranks"] = [*launcher, "-n", "2", *campaign, "--threads=1"]
    runs: dict[str, list[tuple[float, int]]] = {name: [] for name in ways}
    tables = set()
    for _ in range(REPEATS):
        for name, command in ways.items():
            runs[name].append(run(command))
            tables.add(table.read_text())
    if len(tables) != 1:
        sys.exit("the runs wrote different tables")

    seconds = {name: statistics.median(seconds for seconds, _ in runs[name]) for name in ways}
    estimates = runs["one thread"][0][1]
    print(f"{TRIALS} simulated trials, {estimates} station estimates")
    for name, taken in seconds.items():
        cores = 1 if name == "one thread" else 2
        gain = seconds["one thread"] / taken
        print(f"{name:12} {taken:5.1f} s {gain:5.2f} times {estimates / taken / cores:6.0f} a second a core")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(sys.argv[1] if len(sys.argv) > 1 else "build/bin/ionwatch", Path(scratch) / "table")
