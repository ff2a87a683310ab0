"""Orbits drawn from the errors of a sample's objects, whatever form those errors came in."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from apsidal._support.errors import InputError
from apsidal.catalogue import uncertainty
from apsidal.catalogue.placed import Placed
from apsidal.catalogue.sample import Sample
from apsidal.orbits import Array, Elements, advance

#: The arc assumed for an orbit that has an error but no arc.
ASSUMED_ARC_DAYS = 1100.0
#: A claim about an object is in doubt if this fraction of its drawn orbits deny it.
DOUBT = 0.05
#: The source given for an orbit that does not say how well it is known.
UNKNOWN = "unknown, taken as exact"


class Roots(NamedTuple):
    """How well each of N orbits is known, as a Gaussian in its position and velocity."""

    #: Each orbit at the date to which its errors refer.
    orbit: Elements
    #: That Julian date: the epoch of the covariance, or else the middle of the arc.
    jd: Array
    #: A square root of the covariance at that date, shape (N, 6, 6). It is zero if unknown.
    root: Array
    #: Where each orbit's errors came from, in words.
    source: NDArray[np.str_]
    #: One warning if any covariance could not be used.
    warnings: list[str]


def roots(sample: Sample, jd: Array) -> Roots:
    """Describe how well each orbit is known, in the form from which ``uncertainty.draw`` draws.

    A covariance comes first. Otherwise a model of the observed arc is scaled to σ(a), or failing
    that to the condition code. An arc with no start is centred on ``jd``, the detection date.
    """
    table = sample.table
    date, root, source = _from_arcs(sample, jd)
    problems = []
    if "covariance" in table.colnames:
        matrix = np.array(table["covariance"])
        mean = np.array(table["covariance_mean"])
        epoch = np.array(table["covariance_epoch_jd"])
        for k in np.flatnonzero(np.isfinite(epoch + mean.sum(axis=1))):
            try:
                elements = uncertainty.square_root(matrix[k], table["designation"][k])
            except InputError as error:
                problems.append(str(error))
                continue
            root[k] = uncertainty.root_from_elements(mean[k], elements, epoch[k])
            date[k] = epoch[k]
            source[k] = "covariance"
    warnings = []
    if problems:
        warnings.append(f"unusable covariances were set aside ({len(problems)}). {problems[0]}")
    return Roots(Placed.of(sample, date).orbit, date, root, source, warnings)


def _from_arcs(sample: Sample, jd: Array) -> tuple[Array, Array, NDArray[np.str_]]:
    """The dates, roots and sources that the orbits would have if none had a covariance."""
    table = sample.table
    a = sample.elements.a
    arc = np.array(table["arc_days"])
    stated = table["sigma_a"].to_value("au") / a**2
    graded = uncertainty.sigma_inverse_a(a, np.array(table["condition_code"]))
    sigma = np.where(stated > 0, stated, graded)
    kinds = [f"approximate ({kind})" for kind in ("sigma_a", "condition code", "arc length")]
    source = np.select([stated > 0, graded > 0, arc >= 0], kinds, UNKNOWN)

    arc = np.where(arc >= 0, np.maximum(arc, 1), ASSUMED_ARC_DAYS)
    start = np.array(table["first_obs_jd"])
    date = np.where(np.isnan(start), jd, start + arc / 2)

    known = source != UNKNOWN
    middle = Placed.of(sample, date).orbit[known]
    root = np.zeros((len(a), 6, 6))
    root[known] = uncertainty.root_from_arc(middle, date[known], arc[known], sigma[known])
    return date, root, source


def draws_for(objects: int) -> int:
    """How many orbits to draw for each object: 400, or down to 40 in a large sample."""
    return int(np.clip(10**6 // objects, 40, 400))


def in_groups(
    errors: Roots, count: int, rng: np.random.Generator
) -> Iterator[tuple[NDArray[np.int64], Elements]]:
    """Draw ``count`` orbits for each object, for few enough objects at a time to save memory.

    Each step gives the indices of a group of objects, and their orbits at the dates ``errors.jd``
    with shape (count, objects in the group).
    """
    n = len(errors.root)
    for group in np.array_split(np.arange(n), 1 + n * count // 10**5):
        yield group, uncertainty.draw(errors.orbit[group], errors.root[group], count, rng)


def drawn_orbits(sample: Sample, jd: Array, count: int, rng: np.random.Generator) -> Elements:
    """Draw orbits from a sample's errors, and place them at the detection dates.

    Parameters
    ----------
    sample : Sample
        N objects. One that does not say how well its orbit is known keeps that orbit in every draw.
    jd : array, shape (N,)
        The Julian dates of detection.
    count : int
        How many orbits to draw for each object.
    rng : numpy.random.Generator
        The source of random numbers.

    Returns
    -------
    Elements
        Bound barycentric ecliptic orbits, shape (count, N), with their mean anomalies at ``jd``.
    """
    errors = roots(sample, jd)
    return advance(uncertainty.draw(errors.orbit, errors.root, count, rng), jd - errors.jd)
