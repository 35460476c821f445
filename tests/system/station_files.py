"""Small RINEX files written from the observation equations, and readers of the station commands' output."""

import csv
import io
from datetime import datetime, timedelta

LIGHT_M_S = 299792458.0
BAND_HZ = {"1": 1575.42e6, "2": 1227.60e6, "5": 1176.45e6}
START = datetime(2021, 1, 1)


def write_rinex(path, delay_m, epochs=20, interval_s=30, signals=("1C", "2W")):
    """One GPS satellite, G07, whose delay at L1 is delay_m(seconds)."""
    types = "".join(f" C{signal} L{signal}" for signal in signals)
    header = [
        ("     3.04           OBSERVATION DATA    G", "RINEX VERSION / TYPE"),
        (path.name[:4].upper(), "MARKER NAME"),
        (f"{3924687.7:14.4f}{301132.8:14.4f}{5001910.8:14.4f}", "APPROX POSITION XYZ"),
        (f"G{2 * len(signals):5d}{types}", "SYS / # / OBS TYPES"),
        ("  2021     1     1     0     0    0.0000000     GPS", "TIME OF FIRST OBS"),
        ("", "END OF HEADER"),
    ]
    lines = [f"{text:60}{label}" for text, label in header]
    for second in range(0, epochs * interval_s, interval_s):
        time = START + timedelta(seconds=second)
        range_m = 2.2e7 + 400.0 * second
        record = "G07"
        for signal in signals:
            hz = BAND_HZ[signal[0]]
            lag_m = delay_m(second) * (BAND_HZ["1"] / hz) ** 2
            record += f"{range_m + lag_m:14.3f}  {(range_m - lag_m) * hz / LIGHT_M_S:14.3f}  "
        lines += [f"> {time:%Y %m %d %H %M}{time.second:11.7f}  0  1", record]
    path.write_text("\n".join(lines) + "\n")
    return path


def rows_of(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def hour_of(row):
    return int(row["time_gps"][11:13])


def belem_files(data_dir):
    return [data_dir / "belem-2024-010" / name for name in ("bele0100.24d.gz", "brdc0100.24n.gz")]
