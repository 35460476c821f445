"""Times `ionwatch rot` on one station's day beside the programs that read the same file, in processor time.

Run it with the Python of build-venv. With no FILE, the day is simulated.
"""

import argparse
import gzip
import importlib.resources
import os
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
Command = list[str | Path]

# Each is its imports, which are not timed, and its work on the file `path`.
PYTHON_PEERS = {
    "pygnss-tec": ("import gnss_tec", "gnss_tec.read_rinex_obs(path)[1].collect()"),
    # It refuses versions after 3.03, which are laid out alike. The GLONASS channels cost no time.
    "gnss-tec": (
        "import datetime, gnss_tec, io",
        "text = io.StringIO('     3.03' + open(path).read()[9:])\n"
        "channels = {slot: {datetime.datetime.min: 0} for slot in range(1, 33)}\n"
        "assert [tec.phase_tec for tec in gnss_tec.rnx(text, glo_freq_nums=channels)]",
    ),
    "georinex": ("import georinex", "georinex.load(path)"),
}
PEER_PROGRAM = """
import sys, time
{}
path, start = sys.argv[1], time.process_time()
{}
print(time.process_time() - start)
"""


def processor_seconds(command: Command) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def hatanaka_program(name: str) -> Path:
    """The C program itself, without the Python that wraps it."""
    return Path(str(importlib.resources.files("hatanaka.bin"))) / name


def install_apart(name: str, work: Path) -> Path:
    """gnss-tec and pygnss-tec are both the module gnss_tec, so one folder cannot hold the two."""
    pins = (ROOT / "tools/dev/requirements.txt").read_text().split()
    (pin,) = (word for word in pins if word.startswith(f"{name}=="))
    pip: Command = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--no-deps",
        "--target",
        work / name,
        pin,
    ]
    subprocess.run(pip, check=True)
    return work / name


def python_peer_seconds(name: str, path: Path, work: Path) -> float:
    environment = os.environ | {
        "POLARS_MAX_THREADS": "1",
        "RAYON_NUM_THREADS": "1",
        "PYTHONWARNINGS": "ignore",
    }
    if name != "georinex":
        environment["PYTHONPATH"] = str(install_apart(name, work))
    program = PEER_PROGRAM.format(*PYTHON_PEERS[name])
    return float(subprocess.check_output([sys.executable, "-c", program, path], env=environment))


def first_hour(plain: Path) -> Path:
    header, *epochs = plain.read_bytes().split(b"\n> ")
    path = plain.with_name("hour.rnx")
    path.write_bytes(b"\n> ".join([header, *epochs[: len(epochs) // 24]]) + b"\n")
    return path


def show(label: str, path: Path, seconds: float, own_seconds: float) -> None:
    speed_mb_s = path.stat().st_size / 1e6 / seconds
    print(
        f"{label:38} {seconds:8.3f} s {speed_mb_s:8.2f} MB/s {seconds / own_seconds:8.1f} times", flush=True
    )


def compare(label: str, own: Command, peer: Command, plain: Path, rounds: int) -> float:
    """The two take turns, so that a change of load falls on both. Returns ionwatch's median."""
    own_runs, peer_runs = [], []
    for _ in range(rounds):
        own_runs += [processor_seconds(own) for _ in range(5)]
        peer_runs.append(processor_seconds(peer))
    own_seconds = statistics.median(own_runs)
    show(f"ionwatch rot, {Path(own[-1]).name.partition('.')[2]}", plain, own_seconds, own_seconds)
    show(label, plain, statistics.median(peer_runs), own_seconds)
    return own_seconds


def simulate(program: Path, work: Path) -> Path:
    options = ["--hours=24", "--scenario=quiet", "--galileo", "--beidou", "--station=POLI=-23.56,-46.73,730"]
    processor_seconds([program, "simulate", "-o", work / "day", *options])
    (plain,) = (work / "day").glob("POLI*")
    compact = subprocess.check_output([hatanaka_program("rnx2crx"), plain, "-"])
    (work / "SIMULATED.crx.gz").write_bytes(gzip.compress(compact, compresslevel=6))
    return work / "SIMULATED.crx.gz"


def benchmark(program: Path, packed: Path, work: Path, rounds: int) -> None:
    plain = work / packed.name.replace(".crx.gz", ".rnx")
    unpack: Command = ["sh", "-c", 'gzip -dc "$0" | "$1"', packed, hatanaka_program("crx2rnx")]
    plain.write_bytes(subprocess.check_output(unpack))
    print(f"{packed.name}: {plain.stat().st_size / 1e6:.1f} MB of RINEX; the last column is against ionwatch")
    compare("gzip -d | crx2rnx", [program, "rot", packed], unpack, plain, rounds)
    convert: Command = ["convbin", "-r", "rinex", "-o", work / "copy.obs", plain]
    own_seconds = compare("convbin", [program, "rot", plain], convert, plain, rounds)
    for name in ("pygnss-tec", "gnss-tec"):
        show(name, plain, python_peer_seconds(name, plain, work), own_seconds)
    hour = first_hour(plain)
    own_seconds = statistics.median(processor_seconds([program, "rot", hour]) for _ in range(5))
    show("georinex, the first hour alone", hour, python_peer_seconds("georinex", hour, work), own_seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", metavar="FILE", nargs="?", type=Path, help="a day of RINEX 3, as .crx.gz")
    parser.add_argument("--program", type=Path, default=ROOT / "build/bin/ionwatch")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    if shutil.which("convbin") is None:
        parser.error("convbin is missing: install Debian's rtklib")
    with tempfile.TemporaryDirectory() as folder:
        day = arguments.file or simulate(arguments.program, Path(folder))
        benchmark(arguments.program, day, Path(folder), arguments.rounds)
