"""Writes seeds/, all made up or simulated. Run it with the Python of build-venv, after a build.

Files named found-* are inputs that once broke a reader; they are kept as they are.
"""

import bz2
import gzip
import importlib
import io
import lzma
import math
import struct
import subprocess
import sys
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path

import hatanaka
import zmq
from seed_streams import DAY_NS, rtcm_messages, sbf_messages, ubx_messages
from seed_texts import TEXTS

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
sys.path.insert(0, str(ROOT / "tests/system"))
support = importlib.import_module("live_support")
BIN = ROOT / "build/bin"


def save(name, content):
    path = HERE / "seeds" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def records(parts):
    return b"".join(struct.pack("<H", len(part)) + part for part in parts)


def ionwatch(*arguments):
    subprocess.run([BIN / "ionwatch", *arguments], check=True, capture_output=True)


def save_observations():
    for version in "23":
        save(f"hatanaka/version-{version}", hatanaka.rnx2crx(TEXTS[f"rinex/version-{version}"]))
    text = TEXTS["rinex/version-3"].encode()
    packed = gzip.compress(text, mtime=0)
    for name, content in {
        "gzip": packed,
        "bzip2": bz2.compress(text),
        "xz": lzma.compress(text, preset=0),
    }.items():
        save(f"archive/{name}", content)
    members = {"a/poli0100.24o.gz": packed, "orbits": TEXTS["navigation/version-3"].encode()}
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as zip_file, tarfile.open(fileobj=tarred, mode="w") as tar_file:
        for name, content in members.items():
            zip_file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            tar_file.addfile(entry, io.BytesIO(content))
    save("archive/zip", zipped.getvalue())
    save("archive/tar", tarred.getvalue().rstrip(b"\0") + bytes(1024))


def save_streams():
    frames = list(support.frames(support.simulate_rtcm(BIN, 4)))
    ephemerides = dict(frames)
    kept = [ephemerides[1019], ephemerides[1046]] + [f for n, f in frames if n not in support.EPHEMERIDES]
    save("framing/rtcm", b"$GPGGA,1*00\r\n\xb5\x62\x02\x15\x10\x00$@\0\0\xbb\x0f\x20\0" + b"".join(kept))
    save("rtcm/msm7", records(frame[3:-3] for frame in kept))
    save("rtcm/others", records(rtcm_messages()))
    save("ubx/raw", records(ubx_messages()))
    save("sbf/blocks", records(sbf_messages()))


def station_messages(proto):
    places = {"POLI": (-23.56, -46.73), "SJSP": (-23.21, -45.86), "MGIN": (-22.32, -46.33)}
    kepler = {"week_second": 259200, "root_axis_sqrt_m": 5153.6, "inclination_rad": 0.96}
    glonass = {"position_m": {"x": 2.55e7}, "velocity_m_s": {"y": -170, "z": 3570}}
    orbits = [{"sat": "G01", "kepler": kepler}, {"sat": "R01", "glonass": glonass}]
    orbits = {"shelf": 1, "ephemerides": [one | {"time_gps_ns": DAY_NS, "healthy": True} for one in orbits]}
    yield proto.EstimatorMessage(orbits=orbits)
    yield proto.StationMessage(station="POLI", session=1, orbits=orbits)
    for epoch in range(8):
        for name, (lat_deg, lon_deg) in places.items():
            sample = {
                "sat": "G01",
                "flag": "OK",
                "signals": "L1C/L2W",
                "rate_mm_s": 30 * math.sin(epoch + lon_deg) * (epoch > 2),
                "orbit": "GOOD",
                "satellite_m": {"x": 1.7e7, "y": -1.8e7, "z": -1e7},
                "level": {"codes": "C1C/C2W", "delay_m": 5, "sigma_m": 0.2, "per_code_m": 1.546},
            }
            position = {"lat_deg": lat_deg, "lon_deg": lon_deg, "height_m": 700}
            time = {"time_gps_ns": DAY_NS + epoch * 15 * 10**9, "interval_s": 15}
            report = time | {"position": position, "samples": [sample]}
            yield proto.StationMessage(
                station=name, session=1, sequence=epoch + 1, oldest_sequence=1, report=report
            )
    yield proto.StationMessage(station="POLI", session=1, sequence=9, oldest_sequence=1, end={})


def save_feed(work, night):
    """The last message of each kind from a replay, and the longest about a site, which has a front."""
    endpoint = f"ipc://{work}/feed"
    (work / "mask.csv").write_text("lat_deg,lon_deg\n-25,-45\n-20,-45\n")
    options = ["--profile=sao-paulo", "--publish", endpoint, "--subscribers=1", "--igps", work / "mask.csv"]
    kinds = {}
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.subscribe(b"")
        socket.connect(endpoint)
        with subprocess.Popen(
            [BIN / "ionwatch", "replay", night, *options], stdout=subprocess.DEVNULL
        ) as replay:
            while socket.poll(1000) or replay.poll() is None:
                if socket.poll(0):
                    topic, body = socket.recv_multipart()
                    kind = topic.decode().split("/")[0]
                    kinds[kind] = max(body, kinds.get(kind, b""), key=len)
    for kind, body in kinds.items():
        save(f"feed/{kind}", records([body]))


def save_simulated(work):
    night, quiet = work / "night", work / "quiet"
    ionwatch("simulate", "-o", night, "--hours=1.5", "--scenario=sao-paulo-2014")
    save_feed(work, night)
    ionwatch("analyze", night, "--igps", work / "mask.csv", "--ems", work / "log.ems")
    save("ems/log", "".join((work / "log.ems").read_text().splitlines(keepends=True)[-4:]) + "# the end\n")
    ionwatch("simulate", "-o", quiet, "--hours=4", "--scenario=quiet", "--station=POLI=-23.56,-46.73,730")
    ionwatch("calibrate", "thresholds", quiet, "-o", work / "thresholds.json")
    save("thresholds/one-station", " ".join((work / "thresholds.json").read_text().split()))


def save_spool():
    readers = struct.pack("<3Q", 1 + zlib.crc32(b"centre"), 1, DAY_NS) + bytes(7 * 24)
    state = struct.pack("<8sQ8sQ", b"ionspool", 1, b"POLI", 3) + readers
    save("spool/three", records([state] + [struct.pack("<IQQ4s", 4, n, DAY_NS, b"body") for n in (1, 2, 3)]))


if __name__ == "__main__":
    for seed_name, seed in TEXTS.items():
        save(seed_name, seed)
    save("table/utf-16", TEXTS["table/mask"].encode("utf-16"))
    save("settings/preset", (ROOT / "deploy/profiles/sbas/waas-cy18.ini").read_text())
    for profile in ("brazil", "sao-paulo"):
        save(f"profile/{profile}", (ROOT / f"deploy/profiles/{profile}.ini").read_text())
    save_observations()
    save_streams()
    save_spool()
    with tempfile.TemporaryDirectory() as folder:
        link = station_messages(support.load_station_proto(Path(folder)))
        save("station_link/reports", records(message.SerializeToString() for message in link))
        save_simulated(Path(folder))
