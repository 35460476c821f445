"""An SBAS user from the published equations, and a storm generator. Neither shares code with ionwatch."""

import csv
import io
from datetime import timedelta

import numpy as np
from sbas_tables import HEADER, START, reference

EARTH_KM = 6378.1363
RATIO = EARTH_KM / reference.SHELL_KM
GIVE_VARIANCES_M2 = [0.0084, 0.0333, 0.0749, 0.1331, 0.2079, 0.2994, 0.4075, 0.5322, 0.6735, 0.8315]
GIVE_VARIANCES_M2 += [1.1974, 1.8709, 3.3260, 20.787, 187.0826]


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


def obliquity(elevation_deg, ratio=RATIO):
    return 1 / np.sqrt(1 - (ratio * np.cos(np.radians(elevation_deg))) ** 2)


def pierce_point(lat_deg, lon_deg, elevation_deg, azimuth_deg, ratio=RATIO):
    lat, elevation, azimuth = np.radians(lat_deg), np.radians(elevation_deg), np.radians(azimuth_deg)
    psi = np.pi / 2 - elevation - np.arcsin(ratio * np.cos(elevation))
    pierce = np.arcsin(np.sin(lat) * np.cos(psi) + np.cos(lat) * np.sin(psi) * np.cos(azimuth))
    return np.degrees(pierce), lon_deg + np.degrees(np.arcsin(np.sin(psi) * np.sin(azimuth) / np.cos(pierce)))


def interpolate(points, lat, lon):
    """Delay and variance in a square or triangle of 5 degrees, from {(lat, lon): point}, or None."""
    south, west = 5 * np.floor(lat / 5), 5 * np.floor(lon / 5)
    x, y = (lon - west) / 5, (lat - south) / 5
    corners = {
        (i, j): points.get((south + 5 * j, (west + 5 * i + 180) % 360 - 180)) for i in (0, 1) for j in (0, 1)
    }
    corners = {at: point for at, point in corners.items() if point and point["givei"] < 15}
    if len(corners) < 3:
        return None
    if len(corners) == 4:
        weights = np.array([(x if i else 1 - x) * (y if j else 1 - y) for i, j in corners])
    else:
        weights = np.linalg.solve(np.array([[1, i, j] for i, j in corners]).T, [1, x, y])
    values = [[point.get("igd_m", 0), GIVE_VARIANCES_M2[point["givei"]]] for point in corners.values()]
    return weights @ values if weights.min() >= 0 else None


def by_place(update):
    return {(point["lat_deg"], point["lon_deg"]): point for point in update["igps"]}


def solve(elevations_deg, azimuths_deg, uive_m2, clock_orbit_m, noise_m=0.36):
    """HPL, VPL, and the matrix that turns range errors into east, north, up and clock."""
    el, az = np.radians(elevations_deg), np.radians(azimuths_deg)
    air_m2 = np.square(noise_m) + (0.13 + 0.53 * np.exp(-np.degrees(el) / 10)) ** 2
    troposphere_m2 = 0.12**2 * 1.001**2 / (0.002001 + np.sin(el) ** 2)
    variance = np.square(clock_orbit_m) + obliquity(elevations_deg) ** 2 * uive_m2 + air_m2 + troposphere_m2
    g = np.column_stack([-np.cos(el) * np.sin(az), -np.cos(el) * np.cos(az), -np.sin(el), np.ones_like(el)])
    s = np.linalg.pinv(g / np.sqrt(variance)[:, None]) / np.sqrt(variance)
    covariance = s * variance @ s.T
    return 6.0 * np.sqrt(np.linalg.eigvalsh(covariance[:2, :2])[-1]), 5.33 * np.sqrt(covariance[2, 2]), s


class BlobStorms:
    """30 stations under 260 grid points. A night is one moment of a plane with blobs of up to 6 m."""

    points = tuple((lat, lon) for lat in range(0, 65, 5) for lon in range(-145, -45, 5))

    def __init__(self, seed, blob_count=6):
        self.rng = np.random.default_rng(seed)
        self.blob_count = blob_count
        lats, lons = np.meshgrid(np.linspace(14, 48, 5), np.linspace(-130, -64, 6))
        self.stations = np.column_stack([lats.ravel(), lons.ravel()])

    def draw_blobs(self):
        uniform, count = self.rng.uniform, self.blob_count
        centres = reference.position_km(uniform(12, 50, count), uniform(-132, -62, count))
        return centres, uniform(60, 160, count), uniform(3, 6, count)

    @staticmethod
    def delay_m(blobs, lat, lon):
        centres, widths_km, heights_m = blobs
        distance = np.linalg.norm(reference.position_km(lat, lon)[:, None] - centres, axis=-1)
        return 5 - 0.04 * lat + (heights_m * np.exp(-((distance / widths_km) ** 2) / 2)).max(axis=1)

    def rows(self, blobs, second):
        station = np.repeat(np.arange(len(self.stations)), 10)
        elevation = np.degrees(np.arcsin(self.rng.uniform(0.09, 1, len(station))))
        lat, lon = pierce_point(*self.stations[station].T, elevation, self.rng.uniform(0, 360, len(station)))
        delay = self.delay_m(blobs, lat, lon) + self.rng.normal(0, 0.1, len(lat))
        time = (START + timedelta(seconds=second)).isoformat()
        return [
            f"{time},S{s:03},G{i % 10 + 1:02},{a:.4f},{b:.4f},{d:.4f},0.1"
            for i, (s, a, b, d) in enumerate(zip(station, lat, lon, delay, strict=True))
        ]

    def write_nights(self, path, count, step_s=3 * 86400):
        nights = [self.draw_blobs() for _ in range(count)]
        lines = [line for i, blobs in enumerate(nights) for line in self.rows(blobs, i * step_s)]
        path.write_text("\n".join([HEADER, *lines]) + "\n")
        return nights
