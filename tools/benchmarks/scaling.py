#!/usr/bin/python3
"""Times `ionwatch analyze --json` on a simulated São Paulo, then on ten times the hours and the stations.

The stations are multiplied twice: over ten times the area with ten times the sites, and within the same area.
"""

import argparse
import configparser
import shutil
import statistics
import tempfile
from dataclasses import dataclass
from pathlib import Path

from network_day import DEFAULT_PROGRAM, Command, measure

PROFILE = Path(__file__).resolve().parents[2] / "deploy/profiles/sao-paulo.ini"
HOURS_A_BUBBLE = 4


@dataclass
class Case:
    label: str
    hours: int
    shifts_deg: list[tuple[float, float]]  # north and east, of each copy of the network
    site_count: int
    repeats: int = 1


def tiles(step_deg: float) -> list[tuple[float, float]]:
    return [(step_deg * row, -step_deg * column) for row in range(2) for column in range(5)]


CASES = [
    Case("8 stations, 1 site, 16 hours", 16, [(0, 0)], 1, repeats=3),
    Case("160 hours", 160, [(0, 0)], 1),
    Case("80 stations, 10 sites, ten times the area", 16, tiles(4.0), 10),
    Case("80 stations, 1 site, the same area", 16, tiles(0.15), 1),
]


def copies(option: str, positions: list[str], shifts_deg: list[tuple[float, float]]) -> list[str]:
    words = []
    for copy, (north_deg, east_deg) in enumerate(shifts_deg):
        for index, position in enumerate(positions):
            lat_deg, lon_deg, height_m = map(float, position.split(","))
            words.append(f"{option}=N{copy}{index:02}={lat_deg + north_deg},{lon_deg + east_deg},{height_m}")
    return words


def run(program: Path, work: Path, case: Case) -> tuple[float, float]:
    """Processor seconds, and peak megabytes."""
    profile = configparser.ConfigParser()
    profile.read(PROFILE, encoding="utf-8")
    stations = copies("--station", list(profile["stations"].values()), case.shifts_deg)
    sites = copies("--site", [profile["sites"]["SBGR"]], case.shifts_deg[: case.site_count])
    quiet, bubbles, thresholds = work / "quiet", work / "bubbles", work / "thresholds.json"
    simulate: Command = [program, "simulate", "--profile=brazil", *stations, *sites]
    measure([*simulate, "--hours=24", "--scenario=quiet", "--seed=2", "-o", quiet])
    measure([program, "calibrate", "thresholds", quiet, "-o", thresholds])
    span = [f"--hours={case.hours}", f"--count={case.hours // HOURS_A_BUBBLE}"]
    measure([*simulate, *span, "--seed=3", "-o", bubbles])
    analyze: Command = [program, "analyze", bubbles, "--json", "--profile=brazil", "--thresholds", thresholds]
    runs = [measure([*analyze, *sites]) for _ in range(case.repeats)]
    shutil.rmtree(quiet)
    shutil.rmtree(bubbles)
    return statistics.median(seconds for seconds, _ in runs), max(megabytes for _, megabytes in runs)


def benchmark(program: Path, work: Path) -> None:
    usual = None
    for case in CASES:
        seconds, megabytes = run(program, work, case)
        usual = usual or (seconds, megabytes)
        print(
            f"{case.label:42} {seconds:6.2f} s {seconds / usual[0]:5.1f} times"
            f" {megabytes:6.1f} MB {megabytes / usual[1]:5.2f} times",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    with tempfile.TemporaryDirectory() as folder:
        benchmark(parser.parse_args().program, Path(folder))
