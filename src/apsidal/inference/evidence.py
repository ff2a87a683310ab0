"""Evidence for clustering that stays valid however often a growing sample is tested.

The e-value is the likelihood ratio averaged over a prior, E = ∫ Π 2σ(θ·dᵢ) π(dθ). With no
clustering it is a martingale of mean 1, so it ever reaches 1/α with probability at most α.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import logsumexp

from apsidal._support.errors import InputError
from apsidal._support.units import plain
from apsidal.estimators import conditional
from apsidal.estimators.fit import by_falling_a, one_sample
from apsidal.orbits import Array

#: The lower limits on a (au) that share the mixture equally. They do not depend on any sample.
A_MIN_CUTS = (0.0, 100.0, 150.0, 200.0, 250.0, 300.0, 400.0, 500.0)


def log_e_value(contrast: Array, scale: float = 1.0) -> float:
    """Find ln E, the logarithm of :func:`e_value`, which cannot overflow.

    The integral is a sum on a lattice, which is fitted to the integrand's mean and covariance and
    refined until the sum settles. The error in E is about 0.1% or less.

    Parameters
    ----------
    contrast : array, shape (N, D)
        Each object's dᵢ.
    scale : float
        The standard deviation of the normal prior on each component of θ, from 0.001 to 100.
        Choose it before seeing the sample.

    Returns
    -------
    float
        ln E, which is 0 for a sample with no objects.

    Raises
    ------
    ValueError
        Unless ``contrast`` is one sample of finite vectors and ``scale`` is in its range.
    """
    if not 1e-3 <= scale <= 100:
        raise InputError(f"the prior's scale is {scale}: it must be from 0.001 to 100")
    x = scale * one_sample(contrast)  # the prior is now the standard normal
    if not x.any():
        return 0.0
    dims = x.shape[1]
    previous = np.inf
    centre, covariance = _peak(x)
    for stage in range(9):  # each stage recentres the lattice on what the last one found
        unit, cell = _lattice(dims, stage)
        root = np.linalg.cholesky(covariance)
        theta = centre + unit @ root.T
        height = conditional.log_likelihood_at(theta, x) - np.vecdot(theta, theta) / 2
        total = logsumexp(height)
        value = total + np.log(cell * root.diagonal().prod()) - dims / 2 * np.log(2 * np.pi)
        share = np.exp(height - total)
        mean = share @ unit
        spread = (unit - mean).T * share @ (unit - mean)
        # Two sums can agree by luck, so the integrand's shape must have settled as well.
        misfit = max(np.abs(mean).max(), np.abs(spread - np.eye(dims)).max())
        if abs(value - previous) < 5e-4 and misfit < 5e-3:
            break
        centre = centre + root @ mean
        previous = value
        covariance = root @ (spread + 1e-3 * np.eye(dims)) @ root.T
    return float(value)


def e_value(contrast: Array, scale: float = 1.0) -> float:
    """Find the evidence for clustering that stays valid as a sample grows.

    With no clustering, the chance that E ever reaches 20 is at most 5%, provided that the cuts and
    the prior were fixed before the objects were seen.

    Parameters
    ----------
    contrast : array, shape (N, D)
        Each object's dᵢ.
    scale : float
        The standard deviation of the normal prior on each component of θ, from 0.001 to 100.
        Choose it before seeing the sample.

    Returns
    -------
    float
        E, the odds by which the data favour clustering. It is infinite above 10³⁰⁸, where
        :func:`log_e_value` still has the answer.

    Raises
    ------
    ValueError
        Unless ``contrast`` is one sample of finite vectors and ``scale`` is in its range.

    Examples
    --------
    One object is no evidence, since the prior favours no direction. Ten that agree are.

    >>> print(f"{e_value(np.ones((1, 2))):.1f}, {e_value(np.ones((10, 2))):.0f}")
    1.0, 64
    """
    with np.errstate(over="ignore"):
        return float(np.exp(log_e_value(contrast, scale)))


def running_log_e(contrast: Array, counts: ArrayLike | None = None, scale: float = 1.0) -> Array:
    """Follow ln E as a sample grows.

    Parameters
    ----------
    contrast : array, shape (N, D)
        Each object's dᵢ, in the order in which the objects joined.
    counts : array of int, optional
        The sample sizes wanted: by default 1, 2, ..., N. The time is proportional to their sum,
        so choose a few dozen in a large sample.
    scale : float
        The standard deviation of the normal prior on each component of θ, from 0.001 to 100.
        Choose it before seeing the sample.

    Returns
    -------
    array
        ln E of the first n objects, for each n in ``counts``.

    Raises
    ------
    InputError
        If a count is not a whole number from 0 to N.
    """
    n = len(contrast)
    sizes, which = np.unique(np.arange(1, n + 1) if counts is None else counts, return_inverse=True)
    if not np.isin(sizes, np.arange(n + 1)).all():
        raise InputError(f"each count must be a whole number from 0 to {n}")
    return np.array([log_e_value(contrast[: int(size)], scale) for size in sizes])[which]


def mixed_log_e(
    a: Array,
    contrast: Array,
    cuts: ArrayLike = A_MIN_CUTS,
    weights: ArrayLike | None = None,
    scale: float = 1.0,
) -> float:
    """Average E over several lower limits on a, which pays for not knowing the right one.

    It needs no trials factor, provided that the cuts and weights were chosen without seeing the
    sample. A cut that keeps no object has E = 1.

    Parameters
    ----------
    a : array, shape (N,)
        Each object's semimajor axis, in au.
    contrast : array, shape (N, D)
        Each object's dᵢ.
    cuts : array
        The lower limits, in au.
    weights : array, optional
        One for each cut. They are equal by default, and need not add up to 1.
    scale : float
        The standard deviation of the normal prior on each component of θ, from 0.001 to 100.
        Choose it before seeing the sample.

    Returns
    -------
    float
        ln of the weighted mean of E.

    Raises
    ------
    InputError
        If the lengths do not match, or a weight is negative.
    """
    a, contrast = by_falling_a(a, contrast)
    cuts = np.atleast_1d(plain(cuts, "au", "cuts"))
    share = np.ones(len(cuts)) if weights is None else plain(weights, "", "weights")
    if np.isnan(cuts).any():
        raise InputError("the mixture needs a number for each cut")
    if share.shape != cuts.shape or (share < 0).any() or not 0 < share.sum() < np.inf:
        raise InputError("the mixture needs one weight for each cut, none negative, not all zero")
    counts = np.count_nonzero(a > cuts[:, None], axis=1)
    return float(logsumexp(running_log_e(contrast, counts, scale), b=share / share.sum()))


def _peak(x: Array) -> tuple[Array, Array]:
    """The maximum of likelihood times standard normal prior, and the inverse curvature there."""

    def cost(theta: Array) -> tuple[float, Array]:
        value, gradient, _ = conditional.expand(theta[None], x.T[None])
        return theta @ theta / 2 - value[0], theta - gradient[0]

    def curvature(theta: Array) -> Array:
        return conditional.expand(theta[None], x.T[None])[2][0] + np.eye(len(theta))

    best = minimize(cost, np.zeros(x.shape[1]), jac=True, hess=curvature, method="trust-exact").x
    return best, np.linalg.inv(curvature(best)).astype(float)


@cache
def _lattice(dims: int, stage: int) -> tuple[Array, float]:
    """Points that fill a ball, and the volume of each. Later stages are finer and reach further."""
    step = 1.4 * 0.75**stage
    radius = min(4.8 + 0.6 * stage, 8)
    last = int(radius / step)
    points = step * (np.indices([2 * last + 1] * dims).reshape(dims, -1).T - last)
    # A separated sample's integrand has sharp edges. Tilted rows do not run along them.
    tilt = np.linalg.qr(np.cos(np.arange(dims**2).reshape(dims, dims) ** 2 + stage))[0]
    return points[np.vecdot(points, points) <= radius**2] @ tilt, step**dims
