"""Upper limits on κ that hold at every sample size at once.

If θ is the truth, E / Π 2σ(θ·dᵢ) is a martingale of mean 1. So the θ for which it is below 1/α
form a confidence set, which is convex and holds the best fit.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from apsidal._support.errors import InputError
from apsidal.estimators import conditional
from apsidal.estimators.fit import checked, one_sample
from apsidal.inference.evidence import log_e_value
from apsidal.orbits import Array


def kappa_upper(
    contrast: Array,
    direction: ArrayLike | None = None,
    *,
    confidence: float = 0.95,
    scale: float = 1.0,
) -> Array:
    """Find the strongest cluster that a sample allows, as a limit that holds as it grows.

    Parameters
    ----------
    contrast : array, shape (N, D)
        Each object's dᵢ.
    direction : array, shape (..., D), optional
        Vectors of any length. If given, there is a limit for a cluster toward each of them.
    confidence : float
        The chance that the true θ is never excluded, however often the sample is tested.
    scale : float
        The prior's scale, as for :func:`apsidal.e_value`.

    Returns
    -------
    float or array, shape (...)
        The largest κ in the confidence set. It is infinite where there is no limit, as for a
        separated or coplanar sample, and zero toward a direction in which every κ is excluded.

    Raises
    ------
    ValueError
        If the sample is empty, a direction is zero, or ``confidence`` is not between 0 and 1.
    """
    if not 0 < confidence < 1:
        raise InputError(f"the confidence is {confidence}: it must be between 0 and 1")
    d = checked(one_sample(contrast))
    level = log_e_value(d, scale) + np.log1p(-confidence)
    if direction is None:
        return np.array(_farthest(d, level))[()]
    toward = np.asarray(direction, dtype=float)
    length = np.linalg.norm(np.atleast_1d(toward), axis=-1, keepdims=True)
    if toward.shape[-1:] != d.shape[1:] or not np.all((length > 0) & (length < np.inf)):
        raise InputError(f"a direction must be a non-zero vector with {d.shape[1]} components")
    rays = (toward / length).reshape(-1, d.shape[1])
    reach = [_exit(np.zeros(len(d)), d @ ray, level) for ray in rays]
    return np.reshape(reach, toward.shape[:-1])[()]


def _exit(start: Array, rate: Array, level: float) -> float:
    """How far a ray in θ runs before it leaves the confidence set; 0 if it never enters it.

    Along the ray the objects' log odds are ``start`` + t ``rate``. This gives the largest t at
    which ΔlogL still reaches ``level``.
    """
    rate = np.where(np.abs(rate) < 1e-12, 0, rate)
    falling = rate < 0
    target = level - len(rate) * np.log(2)  # as a sum of log σ
    if not falling.any():
        return np.inf if conditional.log_sigmoid(start[rate == 0]).sum() >= target else 0.0
    # log σ(m) < min(m, 0) puts this t beyond the exit. From there Newton's steps cannot overshoot.
    t = (target - start[falling].sum()) / rate[falling].sum()
    while True:
        log_odds = start + t * rate
        terms = conditional.log_sigmoid(log_odds)
        slope = rate @ np.exp(terms - log_odds)
        if slope >= 0 or t <= 0:
            return 0.0
        step = (terms.sum() - target) / slope
        t -= step
        if step < 1e-7 * t:
            return float(t)


def _farthest(d: Array, level: float) -> float:
    """The largest ‖θ‖ at which ΔlogL reaches ``level``.

    The set's edge can have several far points. So rays from the best fit survey it first, and an
    optimiser then climbs from the three farthest, and from the farthest on the opposite side.
    """
    best = conditional.fit(d)
    (n, dims) = d.shape
    if best.separated or np.linalg.matrix_rank(d.T @ d, rtol=1e-13) < dims:
        return np.inf
    # In coordinates u, with θ = best + axes u, the set is roughly a ball.
    spread, axes = np.linalg.eigh(conditional.expand(best.theta[None], d.T[None])[2][0])
    axes = axes / np.sqrt(np.maximum(spread, 1e-14 * spread[-1]))

    def edge(u: Array) -> Array:
        return u * _exit(d @ best.theta, d @ (axes @ u), level)

    def kappa(u: Array) -> float:
        return float(np.linalg.norm(best.theta + axes @ u))

    def above_level(u: Array) -> Array:
        return conditional.log_likelihood_ratio(best.theta + axes @ u, d) - level

    rays = np.random.default_rng(0).normal(size=(int(np.clip(10**5 // n, 4, 20 * dims)), dims))
    rays = np.vstack([rays, np.eye(dims)])
    found = sorted(map(edge, [*rays, *-rays]), key=kappa, reverse=True)
    if not np.isfinite(found).all():
        return np.inf
    weight = 10 / kappa(found[0])
    inside = {"type": "ineq", "fun": above_level}
    opposite = next(u for u in found if u @ found[0] < 0)
    for u in [*found[:3], opposite]:
        found.append(edge(minimize(lambda u: -weight * kappa(u), u, constraints=inside).x))
    return max(map(kappa, found))
