"""Testing a sample again after every discovery."""

import numpy as np
from numpy.typing import NDArray

from apsidal.estimators import conditional
from apsidal.inference.counting import shell, with_ties
from apsidal.orbits import Array


def log_e_paths(samples: Array) -> Array:
    """ln E after each object of many 2D samples: shape (trials, N, 2) gives (trials, N).

    The standard normal prior is put on a fixed grid, which each object reweights. The result is a
    martingale on any grid. This one is finest near θ = 0, and follows ``log_e_value`` to about 0.1%
    for 1,000 unclustered objects or 100 with κ = 1.
    """
    t = np.linspace(-3.2, 3.2, 35)
    axis = 0.35 * np.sinh(t)
    mass = np.cosh(t) * np.exp(-(axis**2) / 2)
    half = np.array(np.meshgrid(axis / 2, axis / 2), dtype=np.float32).reshape(2, -1)
    prior = np.outer(mass, mass).ravel() / mass.sum() ** 2
    factors = []
    for block in np.array_split(samples.astype(np.float32), 1 + len(samples) // 50):
        belief = np.tile(prior.astype(np.float32), (len(block), 1))
        factors.append(np.empty(block.shape[:2]))
        for n in range(block.shape[1]):
            belief *= 1 + np.tanh(block[:, n] @ half)  # 2σ(θ·d)
            factors[-1][:, n] = total = belief.sum(axis=1)
            belief = np.maximum(belief / total[:, None], 1e-25)  # underflow would be slow
    return np.log(np.concatenate(factors)).cumsum(axis=1)


def p_alarms(samples: Array, alpha: float = 0.05) -> NDArray[np.bool_]:
    """Whether the exact p is at most ``alpha`` after each object, with shape (trials, N).

    The samples must be random sign flips of one sample, so that each serves as a flip of the rest.
    """
    trials, n, _ = samples.shape
    allowed = int(alpha * trials)
    alarms = np.zeros((trials, n), dtype=bool)
    sums = samples.cumsum(axis=1)
    for k in range(n):
        x, basis = conditional.whiten(samples[0, : k + 1])
        square = np.square(sums[:, k] @ basis).sum(axis=-1)
        # ΔlogL is at least |T|²/2, so too many samples score above this for a lower one to count.
        floor = with_ties(np.sort(square)[-allowed - 1] / 2)
        high = np.flatnonzero(square >= shell(x, floor)[0])
        score = conditional.fit(samples[high, : k + 1]).delta_log_l
        alarms[high, k] = with_ties(score) > np.sort(score)[-allowed - 1]
    return alarms
