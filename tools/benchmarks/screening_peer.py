#!/usr/bin/python3
"""Geometry screening in NumPy, with the default settings of docs/gbas.md. It shares no code with the C, and
solves each subset afresh where the C updates one solution. The tests compare the two; run alone, it is timed
beside benchmark_screening."""

import itertools
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

Array = Any
GLIDE = np.tan(np.radians(3.0))
DECISION_KM, APPROACH_KM, STEP_KM, MEMORY_KM = 6.0, 7.0, 0.5, 14.0
DECISION_HEIGHT_M = 60.96
DEPTH_M = 35.0


@dataclass
class Sky:
    names: list[str]
    elevation_deg: Array
    azimuth_deg: Array
    slope_mm_km: Array


@dataclass
class Broadcast:
    sigma_vig_mm_km: float
    sigma_pr_gnd_m: Array
    ephemeris_p_m_m: Array = 0.00018


def random_sky(seed: int, gps: int, galileo: int = 0, steepest_mm_km: float = 860) -> Sky:
    """A third of the satellites carry the steepest slope."""
    random = np.random.default_rng(seed)
    names = [f"E{n + 1:02}" for n in range(galileo)] + [f"G{n + 1:02}" for n in range(gps)]
    count = len(names)
    slopes = np.round(steepest_mm_km * np.minimum(1, random.uniform(0.1, 1.45, count)))
    return Sky(
        names, np.degrees(np.arcsin(random.uniform(0.09, 1, count))), random.uniform(0, 360, count), slopes
    )


def in_steps(values: Array) -> Array:
    return 0.02 * np.ceil(np.round(values / 0.02, 8))


def nominal(sky: Sky) -> Broadcast:
    receiver_m = np.where(sky.elevation_deg > 35, 0.15 + 0.84 * np.exp(-sky.elevation_deg / 15.5), 0.24)
    return Broadcast(6.4, in_steps(np.sqrt(receiver_m**2 / 4 + 0.04**2)))


def height_m(before_km: float) -> float:
    return float(DECISION_HEIGHT_M + 1000 * GLIDE * before_km)


def alert_limit_m(before_km: float) -> float:
    return 10 + 0.095965 * (min(height_m(before_km), 408.432) - DECISION_HEIGHT_M)


def tolerable_m(before_km: Array) -> Array:
    return 28.8 + 14.4 * before_km


def variances(sky: Sky, broadcast: Broadcast, distance_km: float, above_m: float) -> Array:
    degrees, radians = sky.elevation_deg, np.radians(sky.elevation_deg)
    air = (0.11 + 0.13 * np.exp(-degrees / 4)) ** 2 + (0.13 + 0.53 * np.exp(-degrees / 10)) ** 2
    troposphere = 13e-6 * 7500 * (1 - np.exp(-above_m / 7500)) / np.sqrt(0.002 + np.sin(radians) ** 2)
    obliquity = (1 - (6378.1363 * np.cos(radians) / 6728.1363) ** 2) ** -0.5
    ionosphere = obliquity * broadcast.sigma_vig_mm_km * (distance_km + MEMORY_KM) / 1000
    return broadcast.sigma_pr_gnd_m**2 + air + troposphere**2 + ionosphere**2


def range_errors_m(sky: Sky, distance_km: float, finely: bool = False) -> Array:
    """The worst of the wall's passing speeds: at the manual's steps and with its margin, or else `finely`."""
    stepped = max(distance_km / 2, 0.5) * 1.6 ** np.arange(20)
    passing = (np.geomspace(0.05, 3000, 400) if finely else stepped[stepped < 3000])[:, None]
    kept, flown = np.exp(-distance_km / passing), MEMORY_KM / 2
    signed = 2 * passing * (1 - kept) - distance_km
    between = np.where(kept > 0.5, signed, 2 * passing * (1 - np.log(2)) - signed)
    within_wall = 1 - np.exp(-1000 * DEPTH_M / sky.slope_mm_km / (passing + flown))
    behind = 2 * (1 - kept) * (passing + flown) * within_wall + 2 * kept * flown
    worst_km = np.maximum((between + behind).max(axis=0) * (1 if finely else 1.005), distance_km + MEMORY_KM)
    return np.minimum(sky.slope_mm_km * worst_km / 1000, 3 * DEPTH_M)


class Geometries:
    """The satellites in view, and every subset that lacks up to `lost` and still fixes a position."""

    def __init__(self, sky: Sky, lost: int = 2, headings_deg: tuple[float, ...] = (90, 270)) -> None:
        self.sky = sky
        count = len(sky.names)
        elevation = np.radians(sky.elevation_deg)
        clocks = np.array([[name[0] == system for system in "GE"] for name in sky.names], dtype=float)
        designs = []
        for heading in headings_deg:
            bearing = np.radians(sky.azimuth_deg - heading)
            sight = [
                np.cos(elevation) * np.cos(bearing),
                np.cos(elevation) * np.sin(bearing),
                np.sin(elevation),
            ]
            whole = np.column_stack([-np.transpose(sight), clocks])
            for size in range(lost + 1):
                for missing in itertools.combinations(range(count), size):
                    design = whole.copy()
                    design[list(missing)] = 0
                    if count - size >= 3 + design[:, 3:].any(axis=0).sum():
                        designs.append(design)
        self.designs = np.array(designs).reshape(-1, count, 5)
        self.idle_clocks = np.all(self.designs == 0, axis=1, keepdims=True) * np.eye(5)

    def gains(self, variance: Array) -> tuple[Array, Array]:
        """Of the vertical and the lateral error, with a row for each geometry."""
        weighted = self.designs.transpose(0, 2, 1) / variance
        solution = np.linalg.solve(weighted @ self.designs + self.idle_clocks, weighted)
        return solution[:, 2] + GLIDE * solution[:, 0], solution[:, 1]

    def worst_error_m(self, gains: Array, distance_km: float, finely: bool = False) -> Array:
        effects = np.sort(np.abs(gains) * range_errors_m(self.sky, distance_km, finely), axis=1)
        return effects[:, -1] + effects[:, -2]


def levels(gains: Array, variance: Array, broadcast: Broadcast, distance_km: float) -> Array:
    """H0, H1 and ephemeris, as rows."""
    sigma = np.sqrt(gains**2 @ variance)
    faulted = np.sqrt(gains**2 @ (variance + broadcast.sigma_pr_gnd_m**2 / 3))
    ephemeris = (np.abs(gains) * broadcast.ephemeris_p_m_m).max(axis=1) * 1000 * distance_km + 3.8 * sigma
    return np.array([5.847 * sigma, 2.878 * faulted, ephemeris])


def protection(sky: Sky, broadcast: Broadcast) -> dict[str, float]:
    in_view = Geometries(sky, lost=0)
    variance = variances(sky, broadcast, DECISION_KM, DECISION_HEIGHT_M)
    vertical, lateral = in_view.gains(variance)
    h0, h1, ephemeris = levels(vertical, variance, broadcast, DECISION_KM).max(axis=1)
    return {
        "vpl_m": max(h0, h1, ephemeris),
        "vpl_h0_m": h0,
        "vpl_h1_m": h1,
        "vpl_ephemeris_m": ephemeris,
        "lpl_m": levels(lateral, variance, broadcast, DECISION_KM).max(),
        "miev_m": in_view.worst_error_m(vertical, DECISION_KM).max(),
    }


def stretch_is_safe(subsets: Geometries, broadcast: Broadcast, near_km: float) -> bool:
    middle_km, least_before_km = near_km + STEP_KM / 2, max(0.0, near_km - DECISION_KM)
    variance = variances(subsets.sky, broadcast, middle_km, height_m(least_before_km))
    gains, _ = subsets.gains(variance)
    shrink = (near_km + MEMORY_KM) / (middle_km + MEMORY_KM)
    level = levels(gains, variance * shrink**2, broadcast, near_km)[[0, 2]].max(axis=0)
    last_usable_km = np.maximum(least_before_km, (level - 10) / (0.095965 * 1000 * GLIDE))
    error = subsets.worst_error_m(gains, near_km + STEP_KM)
    return not np.any((level <= alert_limit_m(APPROACH_KM)) & (error > tolerable_m(last_usable_km)))


def ladder(sky: Sky, method: str) -> list[Broadcast]:
    start = nominal(sky)
    if method == "sigma-vig":
        return [Broadcast(tenths / 10, start.sigma_pr_gnd_m) for tenths in range(64, 256)]
    variance = variances(sky, start, DECISION_KM, DECISION_HEIGHT_M)
    wanted = np.outer(0.02 * np.arange(255), sky.slope_mm_km / sky.slope_mm_km.max())
    sigmas = in_steps(np.sqrt(start.sigma_pr_gnd_m**2 + np.maximum(0, wanted**2 - variance)))
    return [Broadcast(6.4, row) for row in sigmas]


def screen(sky: Sky, method: str) -> Broadcast | None:
    """The lowest safe rung, if there is one."""
    subsets = Geometries(sky)
    stretches = sorted(np.arange(0, DECISION_KM + APPROACH_KM, STEP_KM), key=lambda km: abs(km - DECISION_KM))
    for broadcast in ladder(sky, method):
        if all(stretch_is_safe(subsets, broadcast, near_km) for near_km in stretches):
            return broadcast
    return None


def worst_usable_ratio(subsets: Geometries, broadcast: Broadcast, step_km: float) -> float:
    """Brute force, with no stretches: over decision points and places before them, the largest error of
    any geometry that the aircraft accepts, as a share of the tolerable error."""
    worst = 0.0
    for decision_km in np.linspace(0, DECISION_KM, round(DECISION_KM / step_km) + 1):
        for before_km in np.linspace(0, APPROACH_KM, round(APPROACH_KM / step_km) + 1):
            distance_km = decision_km + before_km
            variance = variances(subsets.sky, broadcast, distance_km, height_m(before_km))
            gains, _ = subsets.gains(variance)
            usable = levels(gains, variance, broadcast, distance_km).max(axis=0) <= alert_limit_m(before_km)
            error_m = subsets.worst_error_m(gains, distance_km, finely=True)[usable].max(initial=0)
            worst = max(worst, error_m / tolerable_m(before_km))
    return worst


if __name__ == "__main__":
    for name in ("targeted", "sigma-vig"):
        start_s = time.process_time()
        for trial in range(50):
            screen(random_sky(trial, 12), name)
        print(f"12 satellites, {name:9}  mean {(time.process_time() - start_s) / 50 * 1000:.1f} ms")
