"""How much single objects matter."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from apsidal.estimators import conditional
from apsidal.estimators.fit import Fit, one_sample, pieces
from apsidal.orbits import Array


def leave_one_out(contrast: Array) -> Fit:
    """Refit a sample without each of its objects in turn, in a time proportional to N.

    In a sample of over 300, an object whose absence hardly moves θ gets its fit from the Taylor
    series of log L, with an error below 10⁻⁶ in ΔlogL. All others are refitted.

    Parameters
    ----------
    contrast : array, shape (N, D)
        Each object's dᵢ.

    Returns
    -------
    Fit
        A batch of N fits, of which the ith lacks object i.

    Raises
    ------
    ValueError
        Unless ``contrast`` is one sample of finite vectors.
    """
    d = one_sample(contrast)
    best = conditional.fit(d)
    n = len(d)
    step, gain, largest_change = _without_each(d, d @ best.theta)
    theta = best.theta + step
    separated = np.full(n, best.separated)
    gain += best.delta_log_l - conditional.log_likelihood_terms(best.theta, d)
    refit = (largest_change > 0.03) | (n <= 300)
    refit[np.argmax(d @ best.theta)] = True  # it may be all that makes the sample separated
    for part in pieces(np.flatnonzero(refit), 2**18 // n):
        exact = conditional.fit(d * (np.arange(n) != part[:, None])[..., None])  # zero is as absent
        theta[part], gain[part], separated[part] = exact.theta, exact.delta_log_l, exact.separated
    return Fit(theta, np.maximum(gain, 0), separated)


def _without_each(d: Array, log_odds: Array) -> tuple[Array, Array, Array]:
    """What happens when each object is left out, from the Taylor series of log L to third order.

    Gives the move in θ, the gain in the others' log L, and a bound on the change in their log odds.
    The series is to be trusted only where that bound is small.
    """
    # Along its own dᵢ, an object's log σ has the derivatives miss, −weight and skew.
    miss = expit(-log_odds)
    weight = miss * (1 - miss)
    skew = weight * (1 - 2 * miss)
    d = d * (log_odds < 20)[:, None]  # beyond 20 all three vanish
    basis = conditional.whiten(d * np.sqrt(weight)[:, None])[1]
    u = d @ basis  # in these coordinates the whole sample's curvature is 1
    square = np.vecdot(u, u)
    # Newton's step without object i is along −uᵢ, by the Sherman–Morrison formula.
    size = miss / np.maximum(1 - weight * square, 1e-9)
    step = -size[:, None] * u
    # The third derivatives of the other objects bend that step.
    third = np.einsum("n,ni,nj,nk->ijk", skew, u, u, u)
    bend = np.einsum("ijk,nj,nk->ni", third, step, step)
    bend -= (skew * (size * square) ** 2)[:, None] * u
    gain = miss * size * square / 2 + np.vecdot(bend, step) / 6
    # The change in log odds is worked out for the 32 longest uᵢ, and bounded for the rest.
    longest = np.argsort(-square)[:32]
    for_longest = np.abs(step @ u[longest].T).max(axis=1)
    for_rest = size * np.sqrt(square * square[longest[-1]])
    return (step + bend / 2) @ basis.T, gain, np.maximum(for_longest, for_rest)


@dataclass(frozen=True)
class Change:
    """The change in ΔlogL when objects join a sample: ``total`` = Σ ``direct`` + ``refit``."""

    total: float
    #: Each new object's own term, at the enlarged sample's best θ.
    direct: Array
    #: What the old objects lose because θ has moved from their own best value. Never positive.
    refit: float


def split_change(contrast: Array, new: NDArray[np.bool_]) -> Change:
    """Split the effect of adding the objects marked ``new`` to the others."""
    after, before = conditional.fit(contrast), conditional.fit(contrast[~new])
    terms = conditional.log_likelihood_terms(after.theta, contrast)
    refit = terms[~new].sum() - before.delta_log_l
    return Change(float(after.delta_log_l - before.delta_log_l), terms[new], float(refit))
