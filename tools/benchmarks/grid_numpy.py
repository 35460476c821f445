"""The SBAS fit in NumPy, straight from the equations of Sparks and others (2022).

It shares no code with ionwatch. The tests check against it, and grid.py times it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.stats import chi2

Array = NDArray[np.float64]
SHELL_KM = 6378.1363 + 350


@dataclass(frozen=True)
class Model:
    nominal_m: float = 0.3
    total_m: float = 1.0
    decorrelation_km: float = 8000.0


def position_km(lat_deg: Array | float, lon_deg: Array | float) -> Array:
    lat, lon = np.radians(lat_deg), np.radians(lon_deg)
    unit = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    return np.asarray(SHELL_KM * unit)


def field_covariance(model: Model, a: Array, b: Array) -> Array:
    """Equation 28, without the nugget."""
    distance = np.linalg.norm(a[:, None] - b[None], axis=-1)
    return np.asarray((model.total_m**2 - model.nominal_m**2) * np.exp(-distance / model.decorrelation_km))


@cache
def chi2_quantile(probability: float, freedom: int) -> float:
    return float(chi2.ppf(probability, freedom))


def fit(
    model: Model, lat_deg: float, lon_deg: float, ipps_km: Array, delays_m: Array, noise_m2: Array
) -> dict[str, float] | None:
    """`noise_m2` is equation 27. The `corner_` keys are the largest over the point and its cell."""
    centre = position_km(lat_deg, lon_deg)
    distance = np.linalg.norm(ipps_km - centre, axis=1)
    radius = float(np.clip(np.partition(distance, 29)[29], 800, 2100)) if len(distance) >= 30 else 2100.0
    chosen = np.flatnonzero(distance <= radius)
    n = len(chosen)
    if n < 10:
        return None
    east = np.array([-np.sin(np.radians(lon_deg)), np.cos(np.radians(lon_deg)), 0])
    axes = np.stack([east, np.cross(centre / SHELL_KM, east)], axis=1)
    x, y, m = ipps_km[chosen] - centre, delays_m[chosen], noise_m2[np.ix_(chosen, chosen)]
    probes = (
        position_km(lat_deg + 2.5 * np.array([0, 1, 1, -1, -1]), lon_deg + 2.5 * np.array([0, 1, -1, 1, -1]))
        - centre
    )

    g = np.column_stack([np.ones(n), x @ axes])
    s = np.column_stack([np.ones(5), probes @ axes]).T
    big_c = field_covariance(model, x, x) + model.nominal_m**2 * np.eye(n)
    c = field_covariance(model, x, probes)
    big_w = np.linalg.inv(big_c + m)
    trend = big_w @ g @ np.linalg.inv(g.T @ big_w @ g)
    projector = big_w - trend @ g.T @ big_w
    w = projector @ c + trend @ s
    process = np.sum(w * (big_c @ w - 2 * c), axis=0) + model.total_m**2
    measurement = np.sum(w * (m @ w), axis=0)
    statistic = float(y @ projector @ y)
    least = (big_c + np.diag(np.full(n, np.inf))).min(axis=1)
    noise_factor = float(np.exp(np.mean(np.log1p(np.diag(m) / (np.diag(big_c) - least)))))
    centroid = g.T @ big_w.sum(axis=1) / big_w.sum()
    upper, lower = chi2_quantile(0.999, n - 3), chi2_quantile(0.001, n - 3)
    return {
        "points": n,
        "fit_radius_km": radius,
        "rcm": float(np.hypot(centroid[1], centroid[2]) / radius),
        "delay_m": float(w[:, 0] @ y),
        "sigma_formal_m": float(np.sqrt(process[0] + measurement[0])),
        "chi2": statistic,
        "irregularity": noise_factor * statistic / upper,
        "irregularity_ioc": statistic / upper,
        "corner_dynamic_m2": float(np.max(max(1, noise_factor * statistic / lower) * process + measurement)),
        "corner_static_m2": float(np.max(process + measurement) * upper / lower),
    }
