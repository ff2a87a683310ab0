"""How many objects a calibrated detection needs.

A 5σ tail is too rare to reach by simulating the null. Importance sampling reaches it: simulate a
clustered population, in which large ΔlogL is common, and weight each sample by its probability
under the null over its probability as drawn.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import chdtri, logsumexp, ndtr, ndtri

from apsidal._support.errors import InputError
from apsidal.estimators import conditional, naive
from apsidal.inference.signflip import Seed, redraw
from apsidal.orbits import Array
from apsidal.surveys import LongSurvey, Survey, discover, simulate

MAX_OBJECTS = 20_000
#: A long survey's samples are drawn, with replacement, from this many discoveries, or from
#: more for a weak cluster, whose signal must stand clear of the pool's own noise.
POOL = 40_000
_discover = lru_cache(maxsize=8)(discover)  # a table of forecasts asks for the same pool again


def flip_tail(contrast: Array, level: float, kappa: float, seed: Seed) -> float:
    """The sign-flip probability that ΔlogL > ``level``, averaged over a batch of geometries.

    Signs are drawn as if clustered with ``kappa`` about one of 24 directions. Any ``kappa`` gives
    an unbiased answer; one that makes ``level`` typical gives a precise one.
    """
    rng = np.random.default_rng(seed)
    (trials, _, dims) = contrast.shape
    tilts = rng.normal(size=(24, dims))
    tilts *= kappa / np.linalg.norm(tilts, axis=-1, keepdims=True)
    chosen = tilts[rng.integers(len(tilts), size=trials)]
    drawn = redraw(contrast, np.vecdot(contrast, chosen[:, None]), trials, rng)
    # Each tilt's log L(θ) − log L(0) = −Σ log[(1 + exp(−θ·dᵢ))/2], in the form that is quickest.
    odds = (np.exp(np.minimum(drawn @ -tilt, 700)) for tilt in tilts)
    ratios = [-np.log(0.5 + 0.5 * each).sum(axis=-1) for each in odds]
    weight = np.exp(np.log(len(tilts)) - logsumexp(ratios, axis=0))
    return float(np.mean(weight * (conditional.fit(drawn).delta_log_l > level)))


def _naive_tail(direction: Array, gain: Array, level: float, kappa: float) -> float:
    """The same for the naive fit on the whole sky, where the mean over directions is c(κ|R|)."""
    n, dims = direction.shape[-2:]
    resultant = np.linalg.norm(direction.sum(axis=-2), axis=-1)
    log_weight = n * naive.log_normaliser(np.asarray(kappa), dims)
    log_weight = log_weight - naive.log_normaliser(kappa * resultant, dims)
    return float(np.mean(np.exp(log_weight) * (gain > level)))


def _pool(survey: LongSurvey, seed: Seed) -> tuple[Array, float]:
    """Contrasts at the midpoint, and the true κ, in coordinates that make the contrasts isotropic.

    ΔlogL is the same in any coordinates, and in these one κ suits every tilt of ``flip_tail``.
    """
    size = round(POOL / np.clip(survey.kappa, 0.2, 1) ** 2)
    contrast = _discover(replace(survey, dims=3), size, seed).at_midpoint(survey.dims).contrast
    root = np.linalg.cholesky(contrast.T @ contrast / size)
    return contrast @ np.linalg.inv(root).T, float(np.linalg.norm(survey.theta @ root))


def _sigma(tail: float) -> float:
    return float(-ndtri(np.clip(tail, 1e-300, 1 - 1e-16)))


def _conditional_sigma(contrast: Array, kappa: float, power: float, seed: Seed) -> float:
    """The σ that a fraction ``power`` of a batch of clustered samples reach."""
    level = float(np.quantile(conditional.fit(contrast).delta_log_l, 1 - power))
    return _sigma(flip_tail(contrast, level - 1e-9, kappa, seed))


def _check(survey: Survey | LongSurvey, estimator: str, power: float, trials: int) -> None:
    if estimator not in ("conditional", "naive") or not 0 < power < 1 or trials < 100:
        raise InputError(
            "the forecast needs the estimator 'conditional' or 'naive', a power between 0 and 1, "
            "and at least 100 trials"
        )
    if estimator == "naive" and not (isinstance(survey, Survey) and survey == survey.all_sky()):
        raise InputError("the naive estimator is valid only on an all-sky survey")


def significance(
    survey: Survey,
    *,
    estimator: str = "conditional",
    power: float = 0.5,
    trials: int = 1000,
    seed: Seed = 0,
) -> float:
    """The calibrated one-sided σ that a fraction ``power`` of such surveys reach."""
    _check(survey, estimator, power, trials)
    rng = np.random.default_rng(seed)
    seen = simulate(survey, trials, rng)
    if estimator == "conditional":
        return _conditional_sigma(seen.contrast, survey.kappa, power, rng)
    gain = naive.fit(seen.observed).delta_log_l
    level = float(np.quantile(gain, 1 - power))
    return _sigma(_naive_tail(seen.observed, gain, level, survey.kappa))


def objects_needed(
    survey: Survey | LongSurvey,
    sigma: float,
    *,
    estimator: str = "conditional",
    power: float = 0.5,
    trials: int = 1000,
    seed: Seed = 0,
) -> int:
    """Find how many detections a simulated survey needs to reveal its cluster.

    Parameters
    ----------
    survey : Survey or LongSurvey
        The population, which must be clustered, and how it is observed. A long survey's objects
        are placed at its midpoint.
    sigma : float
        The calibrated, one-sided significance to reach, from 2 to 10.
    estimator : {"conditional", "naive"}
        The fit to use. The naive one is valid only for a survey of the whole sky.
    power : float
        The fraction of surveys that must reach ``sigma``.
    trials : int
        The number of simulated surveys behind each estimate.
    seed : int or numpy.random.Generator
        The source of random numbers.

    Returns
    -------
    int
        The number of objects, which is good to about 5%.

    Raises
    ------
    InputError
        If the survey has no cluster, or an argument is out of its range.
    """
    if not (survey.kappa > 0 and 2 <= sigma <= 10):
        raise InputError("the forecast needs kappa above 0 and sigma from 2 to 10")
    _check(survey, estimator, power, trials)

    def signal(level: float) -> float:
        """Roughly the non-centrality, which grows as N, that gives this power at ``level`` σ."""
        median = max(float(chdtri(survey.dims, ndtr(-level))) - (survey.dims - 1), 0.5)
        return max(np.sqrt(median) + float(ndtri(power)), 0.5) ** 2

    if isinstance(survey, LongSurvey):
        pool, kappa = _pool(survey, seed)

    def reached(n: int, effort: int) -> float:
        if isinstance(survey, LongSurvey):
            return _conditional_sigma(rng.choice(pool, (effort, n)), kappa, power, rng)
        trial = replace(survey, detections=n)
        return significance(trial, estimator=estimator, power=power, trials=effort, seed=rng)

    rng = np.random.default_rng(seed)
    n = 10 + 4 * signal(sigma) / survey.kappa**2
    for effort in (max(100, trials // 5), max(100, trials // 2), trials):
        if n > MAX_OBJECTS:
            raise InputError(f"kappa = {survey.kappa:g} needs over {MAX_OBJECTS} objects to detect")
        n = max(round(n), survey.dims + 1)
        n *= signal(sigma) / signal(reached(round(n), effort))
    return round(n)
