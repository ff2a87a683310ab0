"""Λ for a whole published posterior: its mean over planets drawn from it, and over their angles.

That mean is the Bayes factor for the paper's prediction, provided that it is scored only on objects
that the paper did not use.
"""

import csv
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from apsidal._support.files import bundled
from apsidal.orbits import Array
from apsidal.planet.ballot import Ballot, PoleRatio, Ratio, Variants, bounded_exp
from apsidal.planet.model import Model
from apsidal.planet.voters import Voters

#: The draws are resampled this many times, to find the error that comes of having so few.
RESAMPLINGS = 200


def spread(quantity: str, scores: Array) -> tuple[Array, Array]:
    """Offsets from a quantity's median at these evenly spaced normal scores, and their weights.

    Each half of its posterior is taken as half of a normal curve, with the published error.
    """
    with bundled("data/planet_posterior.csv").open(encoding="utf-8") as file:
        (row,) = (row for row in csv.DictReader(file) if row["quantity"] == quantity)
    widths = np.where(scores > 0, float(row["plus"]), float(row["minus"]))
    weights = np.exp(-(scores**2) / 2)
    return scores * widths, weights / weights.sum()


class PosteriorBallot(Ballot):
    """The objects that a posterior's authors did not use, set against planets drawn from it.

    ``models`` has one model for each draw, and ``later`` says which objects may vote. A longitude
    given to :meth:`at` or :meth:`with_poles` is the posterior's median, about which it is spread.
    """

    def __init__(
        self, voters: Voters, models: Sequence[Model], unshaped: float, later: np.ndarray
    ) -> None:
        super().__init__(voters, models, unshaped, later)
        self.reached = np.any([voters.reached_by(model) for model in models], axis=0)
        self.counted = self.reached & later
        self._offsets, self._weights = spread("varpi_deg", np.linspace(-4, 4, 17))

    def votes(self, varpi_deg: ArrayLike) -> Array:
        """Each object's mean vote over the draws, shape (longitudes, N). Λ is not their product."""
        return np.mean([self._votes_on(model, varpi_deg) for model in self.models], axis=0)

    def at(self, varpi_deg: float) -> Ratio:
        """The mean of Λ over the draws, and over the posterior of their longitude."""
        variants = self._variants(varpi_deg + self._offsets)
        return self._ratio(variants, lambda logs: logsumexp(logs, -1, self._weights))

    def by_draw(self, varpi_deg: float) -> Array:
        """Each drawn planet's Λ, averaged over the posterior of its longitude."""
        votes = self._parts(varpi_deg)[0]
        logs = np.log(votes).sum(axis=1).reshape(len(self.models), -1)
        return bounded_exp(logsumexp(logs, 1, self._weights))

    def with_poles(self, varpi_deg: float, node_deg: float) -> PoleRatio | None:
        """The mean of Λ over four orbits, over the draws and their longitudes and nodes."""
        node_offsets, node_weights = spread("node_deg", np.linspace(-3, 3, 7))
        varpi, node = np.meshgrid(varpi_deg + self._offsets, node_deg + node_offsets)
        weights = np.outer(node_weights, self._weights).ravel()
        by_draw = []
        for model in (each.poles for each in self.models):
            if model is None:
                return None
            log_votes = self._log_votes(model, model.theta[0], varpi.ravel(), node.ravel())
            by_draw.append(logsumexp(log_votes.sum(axis=1), b=weights))
        mean, *resampled = _resampled(np.array(by_draw))
        value = float(bounded_exp(mean))
        return PoleRatio(value, float(bounded_exp(np.std(resampled, ddof=1))), later=value)

    def _parts(self, varpi_deg: float) -> tuple[Array, Array]:
        votes = [self._votes_on(model, varpi_deg + self._offsets) for model in self.models]
        return np.vstack(votes), np.tile(self._weights, len(votes)) / len(votes)

    def _chances(
        self, model: Model, theta: Array, varpi_deg: ArrayLike, node_deg: ArrayLike = 0.0
    ) -> Array:
        chances = super()._chances(model, theta, varpi_deg, node_deg)
        chances[:, ~self.counted] = 1 / model.features.orbits
        return chances

    def _variants(self, varpi_deg: ArrayLike) -> Variants:
        """Each variant's mean over the draws. Resampled draws stand in for replicates of θ."""
        total: Variants = {}
        by_draw = []
        for model in self.models:
            changes = self._changes(model, varpi_deg)
            by_draw.append(changes["value"])
            total = {key: np.logaddexp(total.get(key, -np.inf), changes[key]) for key in changes}
        found = {key: each - np.log(len(self.models)) for key, each in total.items()}
        found["discs"] = _resampled(np.array(by_draw))[None]
        return found


def _resampled(by_draw: Array) -> Array:
    """The log of the mean over the first axis of exp(by_draw), then the same for resamplings.

    Each draw had its own particles, so the scatter includes the error of its simulation.
    """
    count = len(by_draw)
    picks = np.random.default_rng(0).integers(count, size=(RESAMPLINGS, count))
    picks = np.vstack([np.arange(count), picks])
    return logsumexp(by_draw[picks], axis=1) - np.log(count)
