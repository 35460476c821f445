"""What the tests of analyze, replay and the services share."""

import contextlib
import json
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_S = 120  # only a failing test waits this long
SBGR = "SBGR=-23.4356,-46.4731,750"
STATIONS = {
    "POLI": "-23.555645,-46.730313,730.6",
    "SJSP": "-23.207130,-45.861739,605.1",
    "MGIN": "-22.318559,-46.328025,883.7",
    "UBA1": "-23.500174,-45.118902,6.2",
}
BUBBLE = "vertical_slope_mm_km=250,width_km=40,length_km=150,speed_m_s=150,direction_deg=70"


def simulate(ionwatch, folder, *options):
    """An hour of four stations from 2014-03-10T00:00:00, crossed by one bubble."""
    stations = [f"--station={name}={position}" for name, position in STATIONS.items()]
    ionwatch(
        "simulate", "-o", folder, "--start=2014-03-10", "--hours=1", f"--bubble={BUBBLE}", *stations, *options
    )
    return folder


def observations(folder, station):
    (path,) = folder.glob(f"{station}*")
    return path


def keep_epochs(path, first="00 00", before="24 00"):
    """Trims a RINEX 3 file to the epochs from one 'hh mm' up to another."""
    header, *epochs = path.read_text().split("\n> ")
    kept = [epoch.rstrip("\n") for epoch in epochs if first <= epoch[11:16] < before]
    path.write_text("\n> ".join([header, *kept]) + "\n")


def messages(text, kind):
    return [message for message in map(json.loads, text.splitlines()) if message["type"] == kind]


def states(text):
    return [satellite["state"] for line in messages(text, "gradient") for satellite in line["satellites"]]


def assert_same_lines(actual, expected):
    for number, pair in enumerate(zip(actual.splitlines(), expected.splitlines(), strict=True), 1):
        assert pair[0] == pair[1], f"line {number}"


@contextlib.contextmanager
def running(*command, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def finish(process, status=0):
    output, errors = process.communicate(timeout=PATIENCE_S)
    assert process.returncode == status, errors
    return output, errors


def compile_protos(folder):
    protos = sorted((ROOT / "proto/ionwatch/v1").glob("*.proto"))
    subprocess.run(
        ["protoc", f"--proto_path={ROOT / 'proto'}", f"--python_out={folder}", *protos], check=True
    )
    return folder
