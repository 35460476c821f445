#!/usr/bin/python3
"""The live estimator's memory and record over seven simulated days of São Paulo's eight stations at 30 s.

Real agents feed it on a fast clock. There are bubbles, a subscriber, and a day's retention.
"""

import argparse
import contextlib
import json
import os
import sqlite3
import subprocess
import tempfile
import time
from pathlib import Path

DEFAULT_PROGRAMS = Path(__file__).resolve().parents[2] / "build/bin"
STATIONS = ["CHPI", "EESC", "MGIN", "NEIA", "POLI", "SJSP", "SPBO", "UBA1"]
START = "2014-03-03"
DAYS = 7
FREE_PORT = "tcp://127.0.0.1:*"


def start(stack: contextlib.ExitStack, command: list[str | Path], output: int) -> "subprocess.Popen[bytes]":
    process = stack.enter_context(subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL))
    stack.callback(process.kill)
    return process


def describe(pid: int, record: Path) -> str:
    resident_mb = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6
    ticks = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[11:13]
    with contextlib.closing(sqlite3.connect(f"file:{record}?mode=ro", uri=True)) as file:
        reports, timely = file.execute("SELECT count(*), total(fate = 'timely') FROM reports").fetchone()
    return (
        f"{resident_mb:9.1f} {sum(map(int, ticks)) / os.sysconf('SC_CLK_TCK'):12.1f}"
        f" {record.stat().st_size / 1e6:10.1f} {reports:8} {timely / max(reports, 1):7.1%}"
    )


def benchmark(programs: Path, work: Path, speed: float) -> None:
    week, record = work / "week", work / "record.db"
    simulation = [f"--start={START}", f"--hours={24 * DAYS}", "--interval=30", f"--count={4 * DAYS}"]
    subprocess.run(
        [programs / "ionwatch", "simulate", "-o", week, *simulation], check=True, capture_output=True
    )
    origin_s = time.time() + 5
    clock = f"--clock={START},{origin_s},{speed}"
    options = [
        "--profile=sao-paulo",
        "--deadline=300",
        "--valid-for=330",
        f"--record={record}",
        "--retention=1",
    ]
    with contextlib.ExitStack() as stack:
        ports = ["--listen", FREE_PORT, "--publish", FREE_PORT]
        estimator = start(stack, [programs / "ionwatch-estimator", clock, *options, *ports], subprocess.PIPE)
        assert estimator.stdout is not None
        endpoints = json.loads(estimator.stdout.readline())
        start(stack, [programs / "ionwatch", "subscribe", endpoints["feed"]], subprocess.DEVNULL)
        for station in STATIONS:
            link = ["--station", station, "--estimator", endpoints["stations"], f"--spool={work / station}"]
            start(stack, [programs / "ionwatch-agent", week, clock, *link], subprocess.DEVNULL)
        print("day memory_MB  processor_s  record_MB  reports  timely")
        for day in range(1, DAYS + 1):
            time.sleep(max(0.0, origin_s + day * 86400 / speed - time.time()))
            print(f"{day:3} {describe(estimator.pid, record)}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=Path, default=DEFAULT_PROGRAMS)
    parser.add_argument("--speed", type=float, default=1000.0, help="times real time")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        benchmark(arguments.programs, Path(folder), arguments.speed)
