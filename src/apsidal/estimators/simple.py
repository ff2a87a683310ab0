"""The simple method: the circular mean of ϖ, tested against uniformly drawn angles."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from apsidal.estimators.fit import checked, p_value
from apsidal.geometry import longitude_of, unit_vector
from apsidal.orbits import Array


@dataclass(frozen=True)
class SimpleFit:
    """The result of the simple method. Every array keeps the batch's shape."""

    #: The circular mean of the angles, in radians.
    direction: Array
    #: The mean resultant length R, from 0 for angles that cancel to 1 for equal ones.
    resultant: Array
    #: The chance that uniform angles reach that R, from ``trials`` random samples.
    p: Array
    trials: int

    @property
    def spread(self) -> Array:
        """The circular standard deviation √(−2 ln R) in radians, infinite at R = 0."""
        with np.errstate(divide="ignore"):
            return np.sqrt(2 * np.log(1 / self.resultant))

    @property
    def z(self) -> Array:
        """The one-sided Gaussian σ with the tail probability ``p``."""
        return -ndtri(self.p)


def fit(varpi: Array, trials: int, seed: int | np.random.Generator) -> SimpleFit:
    """Find the circular mean of angles, and how often uniform angles are as concentrated.

    This is the paper's Eqs. (26) to (28). It takes no account of where the surveys looked, so a
    footprint can fake a small p.

    Parameters
    ----------
    varpi : array, shape (..., N)
        Longitudes of perihelion, in radians.
    trials : int
        How many uniform samples to draw. If k reach the data, p = (k + 1)/(trials + 1).
    seed : int or numpy.random.Generator
        The source of those samples.

    Returns
    -------
    SimpleFit

    Raises
    ------
    ValueError
        If there are no angles, or one is not finite.
    """
    vectors = checked(unit_vector(varpi))
    n = vectors.shape[-2]
    rng = np.random.default_rng(seed)
    mean = vectors.mean(axis=-2)
    resultant = np.minimum(np.linalg.norm(mean, axis=-1), 1)
    null = np.empty(trials)
    size = max(1, 2**16 // n)
    for start in range(0, trials, size):
        angles = 2 * np.pi * rng.random((min(size, trials - start), n), dtype=np.float32)
        null[start : start + size] = np.hypot(np.cos(angles).sum(-1), np.sin(angles).sum(-1)) / n
    reached = trials - np.searchsorted(np.sort(null), resultant - 1e-6)  # single-precision ties
    return SimpleFit(longitude_of(mean), resultant, p_value(reached, trials), trials)
