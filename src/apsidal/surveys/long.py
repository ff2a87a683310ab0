"""A magnitude-limited survey that covers the same sky every year, at Rubin's simulated depth.

An object has the magnitude m = H + 10 log₁₀ r, and is found at the first opposition at which that
is below the local depth. The number brighter than H is proportional to 10^(αH), so an orbit is
found with a probability proportional to 10^(αH*), where H* is the faintest H that any year reaches.
"""

from dataclasses import astuple, dataclass, replace
from functools import cache
from numbers import Integral

import numpy as np

from apsidal._support.errors import InputError
from apsidal._support.files import bundled
from apsidal.geometry import Detections, detect, longitude_of
from apsidal.orbits import GM_SYSTEM, Array, Elements, mean_from_eccentric, orbit_axes
from apsidal.surveys.model import Population

YEAR = 365.25  # days
_FIRST_OPPOSITION = np.radians(8)  # the longitude opposite the Sun when the cadence starts
_BLOCK = 2**17  # candidates drawn at a time


@dataclass(frozen=True, kw_only=True)
class LongSurvey(Population):
    """Identical years of Rubin's simulated cadence, on prograde orbits near the ecliptic."""

    years: int = 10
    #: α, the slope of the counts.
    slope: float = 0.5
    #: The width of the Rayleigh distribution of inclinations.
    inclination_deg: float = 15.0

    def _rules(self) -> dict[str, bool]:
        return {
            "years must be a whole number from 1 to 30": isinstance(self.years, Integral)
            and 1 <= self.years <= 30,
            "the slope must be from 0.1 to 1.5": 0.1 <= self.slope <= 1.5,
            "the inclinations' width must be from 1° to 45°": 1 <= self.inclination_deg <= 45,
        }


@dataclass(frozen=True)
class Discoveries:
    """Orbits at the survey's midpoint, and how many days after it each object was found."""

    orbit: Elements
    days: Array

    def at_midpoint(self, dims: int) -> Detections:
        """Every object where it was halfway through the survey."""
        return detect(self.orbit, 0, 0, dims)

    def at_discovery(self, dims: int) -> Detections:
        """Each object where it was found."""
        return detect(self.orbit, 0, self.days, dims)


@cache
def depth_map() -> Array:
    """The limiting r magnitude in equal cells of (sin β, λ), with −∞ where nothing is linked."""
    table = np.genfromtxt(bundled("data/rubin_depth.csv"), delimiter=",", names=True)
    rows = len(np.unique(table["sin_latitude"]))
    return np.nan_to_num(table["depth_r_mag"], nan=-np.inf).reshape(rows, -1)


def depth_at(position: Array) -> Array:
    """The depth toward unit vectors of shape (..., 3)."""
    rows, columns = depth_map().shape
    row = np.minimum((position[..., 2] + 1) / 2 * rows, rows - 1).astype(int)
    column = (longitude_of(position) / (2 * np.pi) * columns).astype(int) % columns
    return depth_map()[row, column]


def faintest_found(survey: LongSurvey, orbit: Elements) -> tuple[Array, Array]:
    """The faintest H found at each opposition, and its day from the midpoint: (years, orbits)."""
    middle = detect(orbit, 0, 0).position
    season = (longitude_of(middle) - _FIRST_OPPOSITION) / (2 * np.pi) % 1
    days = YEAR * (np.arange(survey.years)[:, None] + season - survey.years / 2)
    seen = detect(orbit, 0, days)
    limit = depth_at(seen.position) - 10 * np.log10(seen.distance)
    return np.where(seen.distance < survey.distance_limit_au, limit, -np.inf), days


def discover(survey: LongSurvey, objects: int, seed: int | np.random.Generator) -> Discoveries:
    """Independent draws from the objects that the survey finds."""
    rng = np.random.default_rng(seed)
    found = 0
    parts: list[Array] = []
    while found < objects:
        if len(parts) > 100 + found:
            raise InputError(
                "simulated survey: almost no draw is kept; lower kappa, widen the distance limit "
                "or move the cluster toward the footprint"
            )
        orbit, ceiling = _candidates(survey, rng)
        limit, days = faintest_found(survey, orbit)
        h = ceiling + np.log10(1 - rng.random(len(ceiling))) / survey.slope
        bright = h < limit
        first = days[bright.argmax(axis=0), np.arange(len(h))]
        parts.append(np.array([*astuple(orbit), first])[:, bright.any(axis=0)])
        found += parts[-1].shape[1]
    *elements, days = np.concatenate(parts, axis=1)[:, :objects]
    return Discoveries(Elements(*elements), days)


def _candidates(survey: LongSurvey, rng: np.random.Generator) -> tuple[Elements, Array]:
    """Orbits drawn in proportion to their objects with H below a ceiling that no year can pass."""
    (a_low, a_high), (q_low, q_high) = survey.a_range_au, survey.q_range_au
    # No bound orbit's radial speed exceeds √(GM/2q), so none comes closer than ``nearest``.
    travel = np.sqrt(GM_SYSTEM / (2 * q_low)) * YEAR * survey.years / 2
    widest = np.arccos(max(-1, (a_low - survey.distance_limit_au - travel) / (a_low - q_low)))
    a, q = rng.uniform(a_low, a_high, _BLOCK), rng.uniform(q_low, q_high, _BLOCK)
    anomaly = rng.uniform(-widest, widest, _BLOCK)
    r = a - (a - q) * np.cos(anomaly)
    nearest = np.maximum(q, r - travel)
    # dM = (r/a) dE makes the mean anomaly uniform, and the counts go as nearest^(−10α).
    weight = (r / a) * (q_low / nearest) ** (10 * survey.slope)
    keep = np.flatnonzero(rng.random(_BLOCK) * (q_low + travel) / a_low < weight)
    a, e, anomaly = a[keep], 1 - q[keep] / a[keep], anomaly[keep]
    i = rng.rayleigh(np.radians(survey.inclination_deg), keep.size)
    node, peri = rng.uniform(0, 2 * np.pi, (2, keep.size))
    orbit = Elements(a, e, i, node, peri, mean_from_eccentric(anomaly, e))
    log_odds = orbit_axes(orbit)[0] @ replace(survey, dims=3).theta - survey.kappa
    stays = rng.random(keep.size) < np.exp(log_odds)
    ceiling = depth_map().max() - 10 * np.log10(nearest[keep][stays])
    return orbit[stays], ceiling
