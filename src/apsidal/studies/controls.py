"""Two real surveys as controls: their objects' geometry at detection, from data/controls.csv."""

import numpy as np
from astropy.table import Table
from numpy.typing import ArrayLike

from apsidal._support.files import bundled
from apsidal.geometry import Detections, on_circle
from apsidal.orbits import (
    Array,
    Elements,
    distance,
    mean_from_true,
    mean_motion,
    true_anomaly,
    wrap,
)

SURVEYS = ("DES", "OSSOS")
#: Groups that precession should have mixed, and groups on which a known planet leaves its mark.
MIXED = ("detached", "scattering", "hot classical")
FORCED = ("cold classical", "3:2", "2:1", "7:4", "5:2", "other resonant")


def load(survey: str, group: str | None = None) -> Table:
    """One survey's objects: all of them, or one of the groups in ``MIXED`` and ``FORCED``.

    The classes are the survey's own, less those that DES calls insecure or candidates. Classical
    objects are hot if i > 5°, and cold if i ≤ 5° and 42.4 < a < 47.5 au.
    """
    if survey not in SURVEYS or group not in (None, *MIXED, *FORCED):
        raise ValueError(f"choose a survey from {SURVEYS} and a group from {MIXED + FORCED}")
    table = Table.read(bundled("data/controls.csv"), format="ascii.csv").filled("")
    table = table[table["survey"] == survey]
    word, a, i = table["class"], table["a_au"], table["i_deg"]
    classical = np.isin(word, ["Classical", "cla"])
    ratio = np.where(np.char.find(word, "candidate") < 0, table["resonance"], "")
    members = {
        "detached": np.isin(word, ["Detached", "det"]),
        "scattering": np.isin(word, ["Scattering", "sca"]),
        "hot classical": classical & (i > 5),
        "cold classical": classical & (i <= 5) & (a > 42.4) & (a < 47.5),
        "other resonant": ~np.isin(ratio, ["", *FORCED]),
    }
    return table if group is None else table[members.get(group, ratio == group)]


def detections(objects: Table, years_later: ArrayLike = 0) -> Detections:
    """Rows of :func:`load` as 2D detections, if need be moved along their orbits."""
    a, e = np.asarray(objects["a_au"]), np.asarray(objects["e"])
    varpi, nu = (np.radians(np.asarray(objects[key])) for key in ("varpi_deg", "anomaly_deg"))
    moved = mean_motion(a) * 365.25 * np.asarray(years_later)
    nu = true_anomaly(mean_from_true(nu, e) + moved, e)
    return on_circle(varpi + nu, nu, distance(a, e, nu))


def orbits(objects: Table) -> Elements:
    """Rows of :func:`load` as ecliptic orbits, with their mean anomalies at detection."""
    i, varpi, nu, from_node = (
        np.radians(np.asarray(objects[key]))
        for key in ("i_deg", "varpi_deg", "anomaly_deg", "from_node_deg")
    )
    a, e = np.asarray(objects["a_au"]), np.asarray(objects["e"])
    peri = from_node - nu
    return Elements(a, e, i, varpi - peri, peri, mean_from_true(nu, e))


def with_errors(objects: Table, rng: np.random.Generator) -> Table:
    """Rows of :func:`load` with each perihelion moved by a random error, at the same positions."""
    drawn = objects.copy()
    error = rng.normal(0, objects["anomaly_error_deg"])
    drawn["varpi_deg"] += error
    drawn["anomaly_deg"] -= error
    return drawn


def rayleigh_p(directions: Array) -> float:
    """The simple method's p-value for unit vectors (N, 2) in the large-N limit, exp(−N R²).

    It reaches tails that no Monte Carlo run could, and overstates p there.
    """
    return float(np.exp(-np.sum(directions.sum(axis=0) ** 2) / len(directions)))


def without_forcing(seen: Detections, e: ArrayLike, forced: ArrayLike) -> Detections:
    """The same positions, with the forced part taken from each eccentricity vector e exp(iϖ)."""
    longitude = np.angle(seen.position @ [1, 1j])
    free = np.asarray(e) * (seen.observed @ [1, 1j]) - np.asarray(forced)
    return on_circle(longitude, wrap(longitude - np.angle(free)), seen.distance)
