"""Reads IONEX maps, independently of the product."""

from datetime import datetime, timedelta

import numpy as np
from scipy.interpolate import RegularGridInterpolator

METRES_PER_TECU = 40.3e16 / 1575.42e6**2


def read_ionex(text):
    """The epochs, latitudes and longitudes, and the TEC maps in TECU with NaN for no value."""
    epochs, values, axes = [], [], {}
    for line in text.split("START OF RMS MAP")[0].splitlines():
        line = line.rstrip()
        label = line[60:].strip()
        if label.startswith(("LAT1 /", "LON1 /")):
            first, last, step = (float(line[i : i + 6]) for i in (2, 8, 14))
            axes[label[:3]] = np.arange(first, last + step / 2, step)
        elif label == "EPOCH OF CURRENT MAP":
            year, month, day, hour, minute, second = map(int, line[:36].split())
            epochs.append(datetime(year, month, day) + timedelta(hours=hour, minutes=minute, seconds=second))
        elif epochs and len(line) % 5 == 0 and not any(letter.isalpha() for letter in label):
            values += [int(line[i : i + 5]) for i in range(0, len(line), 5)]
    maps = np.array(values, float).reshape(len(epochs), len(axes["LAT"]), len(axes["LON"]))
    return epochs, axes["LAT"], axes["LON"], np.where(maps == 9999, np.nan, maps / 10)


def ionex_interpolator(text):
    """A function of (seconds since the first map, latitude, longitude)."""
    epochs, lats, lons, maps = read_ionex(text)
    seconds = [(epoch - epochs[0]).total_seconds() for epoch in epochs]
    return RegularGridInterpolator((seconds, lats[::-1], lons), maps[:, ::-1])
