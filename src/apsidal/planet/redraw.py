"""What Λ would be if the objects' directions of travel were drawn again.

A model gives each object the chance vote/2 of the direction that it has. The other direction would
have earned it the vote 2 − vote. So the votes alone fix the whole distribution of Λ.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit, logit

from apsidal.estimators.fit import p_value
from apsidal.orbits import Array

#: Λ below 1/20 rejects a model at the 5% level, and Λ above 20 rejects "no clustering".
THRESHOLD = 20.0
#: The chance of a count is worked out exactly for up to this many objects.
MOST_EXACT = 100
#: Votes are kept this far from 0 and 2, so that their logarithms stay finite.
_MARGIN = 1e-12


@dataclass(frozen=True)
class Rates:
    """How Λ behaves for objects in the sample's own places, with their directions drawn again."""

    #: The chance of a Λ as low as the real one, if the model is right.
    p_model: float
    #: The chance that Λ is above 20, if the model is right.
    power: float
    #: The chance that Λ is below 1/20, if there is no clustering.
    power_to_reject: float


def rates(votes: Array, weights: Array, rng: np.random.Generator, count: int) -> Rates:
    """Redraw the directions ``count`` times under the model, and under no clustering.

    The model may be a mixture. Then ``votes`` has a row of N for each of its parts, and
    ``weights``, which add up to 1, are the chances that each part is the truth.
    """
    votes = np.clip(votes, _MARGIN, 2 - _MARGIN)
    real = np.log(votes).sum(axis=1)
    change = np.log((2 - votes) / votes)

    def log_ratios(chance_of_reversal: Array | float) -> Array:
        reversals = rng.random((count, votes.shape[1])) < chance_of_reversal
        return _log_mean(real + reversals @ change.T, weights)

    truths = rng.choice(len(votes), count, p=weights)
    with_model = log_ratios(1 - votes[truths] / 2)
    with_nothing = log_ratios(0.5)
    as_low = np.sum(with_model <= _log_mean(real, weights) + 1e-9)
    return Rates(
        p_model=float(p_value(as_low, count)),
        power=float(np.mean(with_model > np.log(THRESHOLD))),
        power_to_reject=float(np.mean(with_nothing < -np.log(THRESHOLD))),
    )


def _log_mean(logs: Array, weights: Array) -> Array:
    """The log of a weighted mean of exp(logs) on the last axis. SciPy's version is much slower."""
    greatest = logs.max(axis=-1)
    return greatest + np.log(np.exp(logs - greatest[..., None]) @ weights)


def blind_log_ratio(votes: Array, inbound: np.ndarray) -> Array:
    """log Λ given the number of inbound objects, for each row of ``votes``, shape (rows, N).

    Once that number k is given, a survey's uniform preference for inbound objects cancels. The
    ratio is Λ times the chance of k with no clustering, over its chance under the model.
    """
    size, count = len(inbound), int(inbound.sum())
    if count in (0, size):  # only one pattern has this count, so it tells us nothing
        return np.zeros(len(votes))
    votes = np.clip(votes, _MARGIN, 2 - _MARGIN)
    log_odds = logit(votes / 2) * np.where(inbound, 1, -1)
    by_chance = math.log(math.comb(size, count)) - size * math.log(2)
    return np.log(votes).sum(axis=1) + by_chance - _log_chance_of_count(log_odds, count)


def _log_chance_of_count(log_odds: Array, count: int) -> Array:
    """The log chance that exactly ``count`` of a row's coins come up, given each one's log odds.

    All the odds are first tilted by one factor, until ``count`` is the expected number. Its chance
    is then large, so it cannot underflow, and for many coins a normal curve's peak gives it well.
    """
    tilt = np.zeros(len(log_odds))
    for _ in range(100):
        chances = expit(log_odds + tilt[:, None])
        variance = np.sum(chances * (1 - chances), axis=1)
        miss = count - chances.sum(axis=1)
        if abs(miss).max() < 1e-3:
            break
        tilt += np.clip(miss / variance, -1, 1)
    else:
        chances = expit(log_odds + tilt[:, None])
    if log_odds.shape[1] <= MOST_EXACT:
        tilted = _exact_chance_of_count(chances, count)
    else:
        tilted = 1 / np.sqrt(2 * np.pi * variance)
    rescaling = np.sum(log_expit(-log_odds) - log_expit(-log_odds - tilt[:, None]), axis=1)
    return np.log(tilted) + rescaling - count * tilt


def _exact_chance_of_count(chances: Array, count: int) -> Array:
    """The chance of ``count`` successes in each row, built up one coin at a time."""
    so_far = np.zeros((count + 1, len(chances)))
    so_far[0] = 1
    for chance in chances.T:
        so_far[1:] = so_far[1:] * (1 - chance) + so_far[:-1] * chance
        so_far[0] *= 1 - chance
    return so_far[count]
