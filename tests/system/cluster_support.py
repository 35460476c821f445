"""Small runs of the commands that spread over threads and ranks. One thread alone is their reference."""

import struct

from feed_support import SBGR, STATIONS
from sbas_tables import write_tables
from sbas_user import BlobStorms

NETWORK = [*(f"--station={name}={position}" for name, position in STATIONS.items()), "--interval=30"]
SMALL_RUNS = {
    "validate": [
        *("validate", *NETWORK, f"--site={SBGR}", "--thresholds=thresholds.json", "--json", "--walls-only"),
        *("--trials=13", "--quiet-nights=1", "--hours=1", "--hard=all", "--faults", "--mixed"),
    ],
    "overbound": ["calibrate", "overbound", "--profile=brazil", *NETWORK, "--trials=40", "-o", "result"],
    "threat-model": ["threat-model", "ipps.csv", "--igps=igps.csv", "-o", "result"],
}


def write_inputs(ionwatch, folder):
    ionwatch("simulate", "-o", folder / "quiet", "--scenario=quiet", "--hours=6", *NETWORK)
    ionwatch("calibrate", "thresholds", folder / "quiet", "-o", folder / "thresholds.json")
    write_tables(folder, [], [(lat, lon) for lat in (30, 35) for lon in (-105, -100, -95)])
    BlobStorms(seed=3).write_nights(folder / "ipps.csv", 40, step_s=300)
    return folder


def take_result(folder, process):
    """What a run printed and wrote. The file is removed, so that the next run must write its own."""
    path = folder / "result"
    written = path.read_text() if path.exists() else None
    path.unlink(missing_ok=True)
    return process.stdout, written


def holds_work(checkpoint):
    """Whether a checkpoint has passed an epoch, or, for a campaign, a night."""
    if len(checkpoint) < 72:
        return False
    (epochs,) = struct.unpack_from("=Q", checkpoint, 24)
    left_behind, nights = struct.unpack_from("=QQ", checkpoint, 56)
    return epochs > 0 or left_behind > 0 or nights > 0
