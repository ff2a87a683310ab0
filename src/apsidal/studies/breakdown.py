"""Three ways to get a signal from a population with no net clustering.

They are a preference for inbound objects, a resonance, and a direction that winds with a. Each
gives a *pattern*: one number an object, which times a strength is the log odds of its observed
solution against the other.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_expit, softmax

from apsidal.catalogue.frames import body_state
from apsidal.estimators import conditional
from apsidal.geometry import Detections, longitude_of, unit_vector
from apsidal.inference.counting import with_ties
from apsidal.inference.signflip import FlipTest, Seed, redraw
from apsidal.inference.signflip import inbound_blind_test as inbound_blind_test
from apsidal.orbits import Array, mean_from_true

#: Steps of 0.05 up to 4, and of 7% from there to 64.
STRENGTHS = np.concatenate([np.arange(80) / 20, np.geomspace(4, 64, 41)])


def inbound_pattern(seen: Detections) -> Array:
    """Selection that favours inbound objects. At strength s it detects them eˢ times as often."""
    return -np.sign(seen.anomaly)


def winding_pattern(
    contrast: Array, a: Array, a_range: tuple[float, float], longitude: float
) -> Array:
    """A preferred longitude that makes one full turn across ``a_range``; the strength is its κ.

    A population uniform in a over that range has exactly uniform ϖ. The phase is set so that the
    preferred longitudes of the detected objects average to ``longitude`` (radians).
    """
    phase = 2 * np.pi * (a - a_range[0]) / (a_range[1] - a_range[0])
    phase += longitude - np.angle(np.exp(1j * phase).sum())
    return np.vecdot(contrast[:, :2], unit_vector(phase))


def resonant_angles(seen: Detections, e: Array, jd: Array, ratio: ArrayLike, k: int) -> Array:
    """ψ = k (ratio × M + ϖ − Neptune's longitude) for the observed and other solutions, (2, N).

    ``seen`` is in 2D, at the dates ``jd``. An object makes ``k`` orbits while Neptune makes
    ``k × ratio``, so a plutino has ``ratio=1.5`` and ``k=2``. Neptune's orbit is taken as a circle.
    """
    nu = np.array([seen.anomaly, -seen.anomaly])
    mean = mean_from_true(nu, e)
    varpi = longitude_of(seen.position) - nu
    return k * (np.multiply(ratio, mean) + varpi - longitude_of(body_state("neptune", jd)[0]))


def partial_alarms(contrast: Array, log_odds: Array, trials: int = 2000, seed: Seed = 0) -> Array:
    """The false alarms of the 5% test when 0, 1, …, N objects follow these log odds.

    Those objects are chosen afresh in each trial, and the others toss fair coins.
    """
    rng = np.random.default_rng(seed)
    n = len(contrast)
    null = conditional.fit(redraw(contrast, np.zeros(n), 10 * trials, rng)).delta_log_l
    rank = rng.random((trials, n)).argsort()
    drawn = (redraw(contrast, log_odds * (rank < m), trials, rng) for m in range(n + 1))
    scores = np.array([conditional.fit(each).delta_log_l for each in drawn])
    return np.mean(scores > np.quantile(null, 0.95) + 1e-9, axis=1)


def fake_rate(contrast: Array, log_odds: Array, trials: int = 4000, seed: Seed = 0) -> float:
    """How often samples drawn with these log odds reach the observed ΔlogL."""
    faked = conditional.fit(redraw(contrast, log_odds, trials, seed)).delta_log_l
    return FlipTest(float(conditional.fit(contrast).delta_log_l), faked, enumerated=False).p


def fake_curve(contrast: Array, pattern: Array, trials: int = 20_000, seed: Seed = 0) -> Array:
    """:func:`fake_rate` at each of ``STRENGTHS``, from one set of samples.

    The samples are shared out among the strengths. Each then counts toward every strength, in
    proportion to its probability there, so the curve is smooth and far cheaper than point by point.
    """
    log_odds = np.outer(STRENGTHS, pattern)
    drawn = redraw(contrast, log_odds[np.arange(trials) % len(STRENGTHS)], trials, seed)
    observed = conditional.fit(contrast).delta_log_l
    reached = conditional.fit(drawn).delta_log_l >= with_ties(observed)
    kept = np.vecdot(drawn, contrast) >= 0
    # log σ(x) − log σ(−x) = x, so each object that keeps its solution adds its log odds.
    weight = softmax(kept @ log_odds.T + log_expit(-log_odds).sum(axis=1), axis=1)
    return reached @ weight / weight.sum(axis=0)


def first_crossing(curve: Array, rate: float) -> float | None:
    """The least strength at which a :func:`fake_curve` reaches ``rate``. It may fall back later."""
    (above,) = np.nonzero(curve >= rate)
    if above.size == 0:
        return None
    step = slice(max(above[0] - 1, 0), above[0] + 1)
    return float(np.interp(rate, curve[step], STRENGTHS[step]))


def strength_to_fake(
    contrast: Array, pattern: Array, rate: float = 0.5, trials: int = 4000, seed: int = 0
) -> float | None:
    """The least strength at which a fraction ``rate`` of samples reach the observed ΔlogL.

    Zero if chance alone does that; None if no strength up to 64 does. About ``trials`` samples bear
    on each strength.
    """
    return first_crossing(fake_curve(contrast, pattern, 5 * trials, seed), rate)
