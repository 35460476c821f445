"""Carrier phases as independent decoders read them, and the rates that follow.

Each decoder returns {(second of the GPS week, satellite, signal): (phase in metres, frequency in Hz)}.
"""

import subprocess
from datetime import datetime

LIGHT_M_S = 299792458.0
WEEK_S = 604800
L1_HZ = 1575.42e6
BAND_HZ = {"1": L1_HZ, "2": 1227.60e6, "5": 1176.45e6, "6": 1278.75e6, "7": 1207.14e6, "8": 1191.795e6}
BEIDOU_HZ = {"2": 1561.098e6, "6": 1268.52e6}


def frequency_hz(sat, signal, channels):
    band = signal[1]
    if sat[0] == "R":
        first, step = {"1": (1602e6, 562.5e3), "2": (1246e6, 437.5e3), "3": (1202.025e6, 0)}[band]
        return first + step * channels[sat] if sat in channels else None
    return BEIDOU_HZ[band] if sat[0] == "C" and band in BEIDOU_HZ else BAND_HZ[band]


def wrapped(seconds):
    return round(round(seconds, 1) % WEEK_S, 1)


def week_second(time):
    return wrapped((time - datetime(1980, 1, 6)).total_seconds())


def rate_mm_s(phases, row, interval_s):
    """For a row of `rot`, or None where the peer lacks one of the four phases."""
    now = week_second(datetime.fromisoformat(row["time_gps"]))
    steps_m, factors = [], []
    for signal in row["signals"].split("/"):
        ends = [phases.get((time, row["sat"], signal)) for time in (now, wrapped(now - interval_s))]
        if None in ends:
            return None
        steps_m.append(ends[0][0] - ends[1][0])
        factors.append((L1_HZ / ends[0][1]) ** 2)
    return 1e3 * (steps_m[0] - steps_m[1]) / (factors[1] - factors[0]) / interval_s


def run_convbin(path, kind, date, folder):
    """Returns the RINEX observation and navigation files."""
    outputs = folder / "peer.obs", folder / "peer.nav"
    start = ["-tr", date.replace("-", "/"), "12:00:00"] if date else []
    command = [
        "convbin",
        "-r",
        kind,
        *start,
        "-v",
        "3.04",
        "-f",
        "6",
        "-o",
        outputs[0],
        "-n",
        outputs[1],
        path,
    ]
    subprocess.run(command, check=True, capture_output=True)
    return outputs


def read_rinex(path):
    header, body = path.read_text().split("END OF HEADER")
    types, channels, phases = {}, {}, {}
    for line in header.splitlines():
        if "OBS TYPES" in line:
            system = line[0] if line[0] != " " else list(types)[-1]
            types.setdefault(system, []).extend(line[7:60].split())
        elif "GLONASS SLOT" in line:
            words = line[4:60].split()
            channels |= dict(zip(words[::2], map(int, words[1::2]), strict=True))
    for line in body.splitlines()[1:]:
        if line[0] == ">":
            *whole, second = line[2:29].split() or (1980, 1, 6, 0, 0, 0)  # an event has no time
            time = wrapped(week_second(datetime(*map(int, whole))) + float(second))
            continue
        for index, signal in enumerate(types.get(line[0], []) if line[1:3].isdigit() else []):
            text = line[3 + 16 * index : 17 + 16 * index].strip()
            if (
                signal[0] == "L"
                and line[0] != "S"
                and text
                and (hz := frequency_hz(line[:3], signal, channels))
            ):
                phases[time, line[:3], signal] = float(text) * LIGHT_M_S / hz, hz
    return phases


def read_msm(path, beidou_lag_s=14):
    """With pyrtcm. MSM gives phase in metres, so a GLONASS channel only scales the rate by under 1%."""
    from pyrtcm import RTCMReader

    systems = {
        107: ("G", "DF004"),
        108: ("R", None),
        109: ("E", "DF248"),
        111: ("J", "DF428"),
        112: ("C", "DF427"),
    }
    phases, channels, time = {}, {}, None
    with path.open("rb") as stream:
        for _, message in RTCMReader(stream, quitonerror=0):
            fields = vars(message)
            number = int(message.identity[:4])
            if number == 1020:
                channels[f"R{message.DF038:02}"] = message.DF040 - 7
            for row in range(1, fields.get("DF035", 0) + 1 if number == 1012 else 0):
                channels[f"R{fields[f'DF038_{row:02}']:02}"] = fields[f"DF040_{row:02}"] - 7
            if number // 10 not in systems or number % 10 < 4:
                continue
            system, tag = systems[number // 10]
            if tag is not None:  # GLONASS follows GPS within an epoch
                milliseconds = fields[tag] - (2**30 if fields[tag] > 1000 * WEEK_S else 0)
                time = wrapped(milliseconds / 1e3 + (beidou_lag_s if system == "C" else 0))
            add_cells(phases, fields, system, time, channels)
    return phases


def add_cells(phases, fields, system, time, channels):
    rough_ms = {}
    for row in range(1, fields["NSat"] + 1):
        prn = fields[f"PRN_{row:02}"]
        rough_ms[prn] = fields[f"DF397_{row:02}"] + fields[f"DF398_{row:02}"]
        if system == "R" and prn.isdigit() and fields.get(f"DF419_{row:02}", 15) < 14:
            channels[f"R{int(prn):02}"] = fields[f"DF419_{row:02}"] - 7
    for cell in range(1, fields["NCell"] + 1):
        prn, signal = fields[f"CELLPRN_{cell:02}"], "L" + fields[f"CELLSIG_{cell:02}"]
        fine_ms = fields.get(f"DF406_{cell:02}", fields.get(f"DF401_{cell:02}"))
        if prn.isdigit() and signal[1].isdigit() and fine_ms > -(2**-8):  # the least value means "invalid"
            sat = f"{system}{int(prn) % 192:02}"
            if hz := frequency_hz(sat, signal, channels):
                phases[time, sat, signal] = (rough_ms[prn] + fine_ms) * LIGHT_M_S / 1e3, hz
