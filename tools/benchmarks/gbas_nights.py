#!/usr/bin/python3
"""CAT-I availability at Guarulhos on simulated nights, under the fixed threat model and with the feed.

Each night has one bubble drawn from Brazil's threat model, or none with --quiet, and is counted from 20:00 to
02:00 local time. The monitor starts two hours earlier, as a running one would have. Thresholds come from
other, quiet nights.

A bubble that is within the model on one satellite can exceed it on a lower one, where the fixed model is
unsafe and the feed withdraws the satellite. So the nights without a withdrawal get a row of their own.
"""

import argparse
import json
import subprocess
import tempfile
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

DEFAULT_PROGRAM = Path(__file__).resolve().parents[2] / "build/bin/ionwatch"
SITE = "SBGR=-23.4356,-46.4731,750"
FIRST_START = datetime(2014, 1, 1, 21)
WARM_UP_HOURS, COUNTED_HOURS = 2, 6
QUIET_NIGHTS = 20  # as many as Caamano et al. calibrated on
SOURCES = ("threat_model", "with_feed")


def run(*command: object) -> str:
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise SystemExit(result.stderr)
    return result.stdout


def simulate(program: Path, folder: Path, seed: int, start: datetime, *options: str) -> None:
    when = [f"--start={start.isoformat()}", f"--hours={WARM_UP_HOURS + COUNTED_HOURS}"]
    run(program, "simulate", "-o", folder, f"--seed={seed}", *when, *options)


def calibrate(program: Path, work: Path, profile: str) -> Path:
    folders = [work / f"quiet-{night}" for night in range(QUIET_NIGHTS)]
    for night, folder in enumerate(folders):
        start = FIRST_START - timedelta(days=night + 1)
        simulate(program, folder, 9000 + night, start, "--scenario=quiet", profile)
    run(program, "calibrate", "thresholds", *folders, "-o", work / "thresholds.json")
    return work / "thresholds.json"


def count_epochs(line: str) -> Counter[str]:
    counts: Counter[str] = Counter()
    for hour in json.loads(line)["hours"][WARM_UP_HOURS:]:
        counts.update(epochs=hour["epochs"], withdrawn=hour["withdrawn_epochs"])
        for source in SOURCES:
            counts[f"GPS {source}"] += round(hour[source] * hour["epochs"])
            counts[f"GPS+Galileo {source}"] += round(hour["with_galileo"][source] * hour["epochs"])
    return counts


def print_row(label: str, counts: Counter[str]) -> None:
    cells = []
    for systems in ("GPS", "GPS+Galileo"):
        fixed, fed = (counts[f"{systems} {source}"] / counts["epochs"] for source in SOURCES)
        left = f"{(1 - fed) / (1 - fixed):4.0%}" if fixed < 1 else "   -"
        cells.append(f"{systems} {fixed:6.1%} -> {fed:6.1%}, {left} of the outage left")
    print(f"{label:10}", *cells, f"withdrawn at {counts['withdrawn']} epochs", sep="   ", flush=True)


def benchmark(arguments: argparse.Namespace, work: Path) -> None:
    profile = f"--profile={arguments.profile}"
    flags = [profile, "--site", SITE, "--thresholds", calibrate(arguments.program, work, profile)]
    flags += [f"--inflation={arguments.inflation}", *(["--gbas", arguments.gbas] if arguments.gbas else [])]
    scene = [profile, "--galileo", "--scenario=quiet" if arguments.quiet else "--scenario=random"]
    total: Counter[str] = Counter()
    within_model: Counter[str] = Counter()
    for night in range(arguments.nights):
        # The sky comes round an hour earlier every 15 days.
        start = FIRST_START + timedelta(days=night * 365 // arguments.nights)
        seed = arguments.seed + night
        simulate(arguments.program, work / "night", seed, start, *scene, *arguments.simulate)
        counts = count_epochs(run(arguments.program, "availability", "gbas", work / "night", *flags))
        print_row(f"seed {seed}", counts)
        total.update(counts)
        if counts["withdrawn"] == 0:
            within_model.update(counts)
    print_row("all", total)
    if within_model:
        print_row("in model", within_model)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--nights", type=int, default=12)
    parser.add_argument("--seed", type=int, default=501, help="of the first night")
    parser.add_argument("--profile", default="sao-paulo")
    parser.add_argument("--quiet", action="store_true", help="nights with no bubble")
    parser.add_argument("--gbas", type=Path, help="a file of the ground station's settings")
    parser.add_argument("--inflation", default="optimised")
    parser.add_argument("simulate", nargs="*", help="after --, more options for 'ionwatch simulate'")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark(parser.parse_args(), Path(scratch))
