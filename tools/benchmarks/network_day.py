#!/usr/bin/python3
"""Times `ionwatch analyze --json` on a simulated day of São Paulo's eight stations at 15 s.

Beside it, for scale, RTKLIB's convbin only reads and rewrites the same observations. Needs GNU time.
"""

import argparse
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

Command = list[str | Path]
DEFAULT_PROGRAM = Path(__file__).resolve().parents[2] / "build/bin/ionwatch"


def measure(command: Command) -> tuple[float, float]:
    """Processor seconds, and peak megabytes. A child of Python itself would inherit Python's peak."""
    timed: Command = ["/usr/bin/time", "--format", "\n%U %S %M", *command]
    result = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
    user_s, system_s, kibibytes = map(float, result.stderr.splitlines()[-1].split())
    return user_s + system_s, kibibytes * 1024 / 1e6


def report(label: str, commands: list[Command], repeats: int) -> None:
    runs = [[measure(command) for command in commands] for _ in range(repeats)]
    seconds = statistics.median(sum(seconds for seconds, _ in run) for run in runs)
    megabytes = max(megabytes for run in runs for _, megabytes in run)
    print(f"{label:48} {seconds:6.2f} s {megabytes:6.1f} MB", flush=True)


def benchmark(program: Path, work: Path, repeats: int) -> None:
    quiet, bubbles, thresholds = work / "quiet", work / "bubbles", work / "thresholds.json"
    measure([program, "simulate", "--hours=24", "--scenario=quiet", "--seed=2", "-o", quiet])
    measure([program, "simulate", "--hours=24", "--count=4", "--seed=3", "-o", bubbles])
    measure([program, "calibrate", "thresholds", quiet, "-o", thresholds])
    analyze: Command = [program, "analyze", "--json", "--thresholds", thresholds]
    report("quiet, one site", [[*analyze, quiet, "--profile=brazil"]], repeats)
    report("four bubbles, one site", [[*analyze, bubbles, "--profile=brazil"]], repeats)
    report("four bubbles, three sites", [[*analyze, bubbles, "--profile=sao-paulo"]], repeats)
    if shutil.which("convbin"):
        convert: Command = ["convbin", "-r", "rinex", "-o", work / "copy.obs"]
        report("convbin, reading and rewriting", [[*convert, path] for path in bubbles.glob("[A-Z]*.rnx")], 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=DEFAULT_PROGRAM)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmark(arguments.program, Path(folder), arguments.repeats)
