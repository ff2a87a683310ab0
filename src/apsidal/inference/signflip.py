"""The exact test. With no clustering, each object's two solutions are equally likely.

Swapping them turns dᵢ into −dᵢ, so random signs give the null distribution of ΔlogL for
this very sample, whatever its size and its footprint.
"""

from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import chdtrc

from apsidal._support.units import check_shapes, plain
from apsidal.estimators import conditional
from apsidal.estimators.fit import checked, one_sample, p_value, pieces
from apsidal.geometry import Detections
from apsidal.inference.counting import FEW, reaching_each, shell, with_ties
from apsidal.inference.patterns import Patterns, Seed, choose_patterns, default_flips, fixed_seed
from apsidal.orbits import Array


@dataclass(frozen=True)
class Flipped:
    """A sample under many sign patterns, whose scores can be counted without being computed.

    A pattern's score is the best ΔlogL of the first n objects, for n in ``sizes``, less
    ``baseline``. The plain test has one size and no baseline.
    """

    contrast: Array
    patterns: Patterns
    sizes: list[int]
    baseline: float = 0.0

    def test(self, observed: float) -> "FlipTest":
        """The test of an observed score against these."""
        return FlipTest(observed, _NOT_YET, self.patterns.seed is None, self)

    def count(self, level: float) -> int:
        """How many of the scores are at least ``level``."""
        at_hand = "scores" in vars(self) or self.patterns.count * max(self.sizes) < FEW
        if at_hand and self.patterns.stand_in is None:
            return int(np.count_nonzero(self.scores >= level))
        anywhere = np.zeros(1, dtype=bool)
        levels = np.full(len(self.sizes), level + self.baseline)
        for reached in reaching_each(self.contrast, self.sizes, levels, self.patterns):
            # In a complete list, the patterns of fewer objects repeat in order.
            anywhere = (reached.reshape(-1, len(anywhere)) | anywhere).ravel()
        return int(np.count_nonzero(anywhere))

    @cached_property
    def scores(self) -> Array:
        """The scores themselves, which takes a fit for each pattern and size."""
        best = []
        for signs in self.patterns.listed():
            fits = (conditional.fit(signs[:, :n, None] * self.contrast[:n]) for n in self.sizes)
            best.append(np.max([fit.delta_log_l for fit in fits], axis=0))
        return np.maximum(np.concatenate(best) - self.baseline, 0)


_NOT_YET = np.empty(0)  # stands for a null that has not been fitted


@dataclass(frozen=True, eq=False)
class FlipTest:
    """The result of an exact test: the observed ΔlogL, and its values under sign flips.

    ``p`` and ``tail`` count patterns without refitting them, so they are quick. ``null`` is fitted
    when it is first read, as it also is by ``==`` and ``dataclasses.replace``.
    """

    #: The sample's own ΔlogL.
    observed: float
    #: ΔlogL for each pattern. From 18 to 26 objects the default test counts too many to fit, and
    #: this holds a random 99,999 of them. Ask for ``flips=2**25`` to have it hold them all.
    null: Array
    #: Whether every possible pattern was counted, so that p has no sampling error.
    enumerated: bool
    _flipped: InitVar[Flipped | None] = None

    def __post_init__(self, flipped: Flipped | None) -> None:
        if flipped and (self.null is _NOT_YET or self.null is flipped.scores):
            vars(self)["_flipped"] = flipped
            del vars(self)["null"]  # so that reading it calls __getattr__

    def __getattr__(self, name: str) -> Any:
        if name != "null" or not self._flipped:
            raise AttributeError(f"a FlipTest has no attribute {name!r}")
        return self._flipped.scores

    def __eq__(self, other: Any) -> bool:
        keys = ("observed", "enumerated", "patterns", "null")
        same = (np.array_equal(getattr(self, key), getattr(other, key)) for key in keys)
        return isinstance(other, FlipTest) and all(same)

    def __repr__(self) -> str:
        return f"FlipTest(observed={self.observed}, p={self.p}, enumerated={self.enumerated})"

    @property
    def patterns(self) -> int:
        """The number of sign patterns behind the p-value."""
        return self._flipped.patterns.count if self._flipped else len(self.null)

    def count(self, level: float) -> int:
        """How many of the patterns have a ΔlogL that reaches ``level``. Ties count."""
        least = float(with_ties(level))
        return self._flipped.count(least) if self._flipped else int(np.sum(self.null >= least))

    def tail(self, level: float) -> float:
        """The null probability that ΔlogL reaches ``level``; never zero for drawn flips."""
        return share(self.count(level), self.patterns, self.enumerated)

    @cached_property
    def p(self) -> float:
        """The exact p-value."""
        return self.tail(self.observed)


def share(count: int, patterns: int, enumerated: bool) -> float:
    """The p-value when ``count`` patterns reach the data. A complete list includes the data."""
    return count / patterns if enumerated else p_value(count, patterns)


def sign_flip_test(contrast: Array, flips: int | None = None, seed: Seed = 0) -> FlipTest:
    """Find the exact p-value of a sample's clustering, for one test that was planned in advance.

    Parameters
    ----------
    contrast : array, shape (N, D)
        Each object's dᵢ.
    flips : int, optional
        The most sign patterns to use. By default every pattern is counted for up to 26 objects.
        Beyond that 99,999 are drawn, or fewer above 100 objects.
    seed : int or numpy.random.Generator
        The source of drawn patterns.

    Returns
    -------
    FlipTest
        Its ``p`` is the share of patterns that are at least as clustered as the sample.

    Raises
    ------
    ValueError
        Unless ``contrast`` is one sample of finite vectors, or if ``flips`` is negative.

    Examples
    --------
    Five equal contrasts agree as five coins would, in 2 of their 32 outcomes.

    >>> sign_flip_test(np.ones((5, 2))).p
    0.0625
    """
    contrast = one_sample(contrast).copy()  # it is read again later
    observed = float(conditional.fit(contrast).delta_log_l)
    n = len(contrast)
    return Flipped(contrast, choose_patterns(n, flips, default_flips(n), seed), [n]).test(observed)


def inbound_blind_test(seen: Detections, shuffles: int | None = None, seed: Seed = 0) -> FlipTest:
    """Test for clustering in a way that stays exact if the surveys preferred inbound objects.

    Any uniform preference, for inbound or outbound, is fitted as one more parameter. Given the
    number of inbound objects, every choice of which they are is equally likely under the null, so
    the null shuffles those labels. The price is some power.

    Parameters
    ----------
    seen : Detections
        One sample, from :func:`apsidal.detections`.
    shuffles : int, optional
        How many to draw: 9,999 by default, or fewer above 1,000 objects.
    seed : int or numpy.random.Generator
        The source of the shuffles.

    Returns
    -------
    FlipTest
        Its ``observed`` is the gain in log L over a fit of the preference alone.

    Raises
    ------
    ValueError
        If the geometry is not finite.
    """
    informative = np.any(seen.contrast != 0, axis=-1)
    if not informative.any():
        return FlipTest(0.0, np.zeros(1), enumerated=True)
    sign = -np.sign(seen.anomaly)[informative]
    as_inbound = np.column_stack([seen.contrast[informative] * sign[:, None], np.ones(len(sign))])
    baseline = float(conditional.fit(sign[:, None]).delta_log_l)
    gain = max(float(conditional.fit(sign[:, None] * as_inbound).delta_log_l) - baseline, 0)
    count = shuffles or min(9999, default_flips(len(sign)))
    patterns = Patterns(len(sign), count, fixed_seed(seed), shuffled=sign < 0)
    return Flipped(as_inbound, patterns, [len(sign)], baseline).test(gain)


def flip_p_values(contrast: Array, flips: int, seed: Seed) -> Array:
    """Find the exact p-value of every sample in a batch: the fast way to run thousands of tests.

    Parameters
    ----------
    contrast : array, shape (..., N, D)
        The samples' dᵢ.
    flips : int
        How many random sign patterns to draw. Each sample gets patterns of its own.
    seed : int or numpy.random.Generator
        The source of the patterns.

    Returns
    -------
    array, shape (...)
        (k + 1)/(flips + 1), where k of a sample's patterns reach its ΔlogL.

    Raises
    ------
    ValueError
        If there are no objects, or a contrast is not finite.
    """
    contrast = checked(contrast)
    rng = np.random.default_rng(seed)
    *batch, n, dims = contrast.shape
    if flips * n > 2**19:  # long tests are quicker one at a time
        each = [sign_flip_test(d, flips, rng).p for d in contrast.reshape(-1, n, dims)]
        return np.reshape(each, batch)

    def count(d: Array) -> Array:
        """Decide most flips by the length of T, as in ``counting``, and refit the rest."""
        level = with_ties(conditional.fit(d).delta_log_l)
        x = conditional.whiten(d)[0]
        inner, outer = shell(x, level)
        bits = np.unpackbits(rng.integers(256, size=(len(d), flips, n // 8 + 1), dtype=np.uint8), 2)
        signs = 1 - 2 * bits[..., :n].view(np.int8)
        square = np.square(signs @ x).sum(axis=-1)
        reached = square >= outer[:, None]
        sample, flip = np.nonzero((square >= inner[:, None]) & ~reached)
        refitted = conditional.fit(signs[sample, flip, :, None] * d[sample])
        reached[sample, flip] = refitted.delta_log_l >= level[sample]
        return reached.sum(axis=1)

    reached = [count(d) for d in pieces(contrast.reshape(-1, n, dims), 2**20 // (flips * n))]
    return p_value(np.concatenate(reached).reshape(batch), flips)


def wilks_p(delta_log_l: Array | float, parameters: int) -> Array:
    """The large-N p-value, from 2ΔlogL ~ χ² with one degree of freedom for each parameter."""
    return chdtrc(parameters, 2 * np.asarray(delta_log_l))


def redraw(contrast: Array, log_odds: Array, trials: int, seed: Seed) -> Array:
    """Simulate samples with the geometry of a real one, by choosing each object's solution anew.

    Parameters
    ----------
    contrast : array, shape (N, D) or (trials, N, D)
        Each object's dᵢ.
    log_odds : array, shape (N,) or (trials, N)
        The log odds that an object keeps its observed solution. Zeros simulate no clustering, and
        ``contrast @ theta`` a population clustered with that θ.
    trials : int
        How many samples to draw.
    seed : int or numpy.random.Generator
        The source of the choices.

    Returns
    -------
    array, shape (trials, N, D)
        The contrasts, each kept or reversed.

    Raises
    ------
    InputError
        If there is not one value of the log odds for each object.
    """
    contrast, log_odds = plain(contrast, "", "contrast"), plain(log_odds, "", "log_odds")
    check_shapes(objects=contrast[..., 0], log_odds=log_odds)
    noise = np.random.default_rng(seed).logistic(size=(trials, contrast.shape[-2]))
    return np.where(noise < log_odds, 1.0, -1.0)[..., None] * contrast
