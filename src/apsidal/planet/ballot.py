"""Each object's vote on a planet, and the likelihood ratio Λ with all that qualifies it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logsumexp

from apsidal.catalogue.placed import Placed
from apsidal.orbits import Array
from apsidal.planet.model import Model
from apsidal.planet.redraw import THRESHOLD, Rates, blind_log_ratio, rates
from apsidal.planet.voters import Voters

#: The unshaped shares that are always tried.
SHARES = (0.0, 0.1, 0.3)
#: The planet's longitudes, in degrees, when it may have any.
LONGITUDES = np.arange(0.0, 360.0, 3.0)
#: θ is also tried at this strength, because our clustering came out a little stronger than that of
#: a full N-body run. The chapter on planets checks that the allowance covers the difference.
WEAKENED = 0.8

#: log Λ under each of several changes, by name. The last axis of each runs over longitudes.
Variants = dict[str, Array]


def votes_from(chances: Array, unshaped: float, orbits: int = 2) -> Array:
    """The chance of each observed orbit over its chance with no clustering.

    A share ``unshaped`` of objects is taken to be on any of the ``orbits`` with equal chance.
    """
    return unshaped + orbits * (1 - unshaped) * chances


@dataclass(frozen=True)
class Ratio:
    """Λ, the likelihood of a planet over that of no clustering, and how far it can be moved."""

    value: float
    #: The factor by which one Monte Carlo standard error would change it.
    error_factor: float
    #: Its values for the unshaped shares 0, 0.1 and 0.3.
    by_share: tuple[float, ...]
    #: The object whose removal changes it most, and its value without that object.
    influential: str | None
    without: float
    #: Its value for the objects that the planet's authors did not use, where those are known.
    later: float | None
    #: Its value for the second starting disc, where that has been simulated.
    other_disc: float | None
    #: The greatest value that any one of the changes listed here gives, plus two standard errors.
    most_lenient: float
    #: Its values for all the starting discs after the first.
    other_discs: tuple[float, ...]
    #: Its value with the model's θ weakened by a fifth.
    weakened: float
    #: Its value given the number of inbound objects, which no excess of those can move.
    inbound_blind: float

    @property
    def rejection(self) -> str:
        """The word "excluded" if all checks reject, "disfavoured" if Λ does, or else "allowed"."""
        if self.most_lenient < 1 / THRESHOLD and self.other_disc is not None:
            return "excluded"
        return "disfavoured" if self.value < 1 / THRESHOLD else "allowed"


@dataclass(frozen=True)
class PoleRatio:
    """Λ over four orbits, in which the orbital poles count too. The fields are as in Ratio."""

    value: float
    error_factor: float
    later: float | None


class Ballot:
    """A sample's objects, set against the models of one planet.

    Parameters
    ----------
    placed : Placed or Voters
        The N objects.
    models : sequence of Model
        One for each starting disc. The first gives the quoted Λ.
    unshaped : float
        The share of objects that the planet has not shaped.
    later : array of bool, shape (N,), optional
        Which objects the planet's authors did not use.
    """

    def __init__(
        self,
        placed: Placed | Voters,
        models: Sequence[Model],
        unshaped: float,
        later: np.ndarray | None = None,
    ) -> None:
        self.voters = placed if isinstance(placed, Voters) else Voters(placed)
        self.names = placed.names
        self.models = models
        self.unshaped = unshaped
        self.later = later
        #: Which objects are within the range of a, q and i that the population reached.
        self.reached = self.voters.reached_by(models[0])
        #: Which objects have a vote.
        self.counted = self.reached

    def votes(self, varpi_deg: ArrayLike) -> Array:
        """Each object's factor 2p in Λ, with shape (longitudes, N). Above 1 favours the planet."""
        return self._votes_on(self.models[0], varpi_deg)

    def at(self, varpi_deg: float) -> Ratio:
        """Λ if the planet's perihelion is at this ecliptic longitude."""
        return self._ratio(self._variants(varpi_deg), lambda logs: logs[..., 0])

    def best(self) -> Ratio:
        """The greatest Λ at any longitude. Only this can reject a planet wherever it points."""
        return self._ratio(self._all_round, lambda logs: logs.max(axis=-1))

    def mean(self) -> Ratio:
        """The mean of Λ over longitudes, which is the Bayes factor if all are equally likely."""
        return self._ratio(self._all_round, lambda logs: logsumexp(logs, -1, 1 / len(LONGITUDES)))

    def log_curve(self, inbound_blind: bool = False) -> Array:
        """log Λ at each of ``LONGITUDES``, if asked in the form that is blind to inbound excess."""
        return self._all_round["blind" if inbound_blind else "value"]

    def up_to(self, a_au: ArrayLike, varpi_deg: float) -> Array:
        """Λ at one longitude from the objects with a no greater than each of these limits."""
        votes, weights = self._parts(varpi_deg)
        kept = self.voters.a[:, None] <= np.atleast_1d(a_au)
        return bounded_exp(logsumexp(np.log(votes) @ kept, axis=0, b=weights[:, None]))

    def rates(self, varpi_deg: float) -> Rates:
        """The p-value under the planet at this longitude, and the power of these objects."""
        votes, weights = self._parts(varpi_deg)
        redraws = int(np.clip(10**7 // len(self.names), 399, 9999))
        return rates(votes[:, self.counted], weights, np.random.default_rng(0), redraws)

    def with_poles(self, varpi_deg: float, node_deg: float) -> PoleRatio | None:
        """Λ over four orbits for this perihelion and node, or None if there is no such model."""
        if (model := self.models[0].poles) is None:
            return None
        best, *replicates = (
            self._log_votes(model, theta, varpi_deg, node_deg)[0] for theta in model.theta
        )
        error = np.std(np.sum(replicates, axis=1), ddof=1)
        later = None if self.later is None else float(bounded_exp(best[self.later].sum()))
        return PoleRatio(float(bounded_exp(best.sum())), float(bounded_exp(error)), later)

    def _votes_on(self, model: Model, varpi_deg: ArrayLike) -> Array:
        return votes_from(self._chances(model, model.theta[0], varpi_deg), self.unshaped)

    def _parts(self, varpi_deg: float) -> tuple[Array, Array]:
        """The planet as a mixture: each part's votes, shape (parts, N), and its weight."""
        return self.votes(varpi_deg), np.ones(1)

    def _chances(
        self, model: Model, theta: Array, varpi_deg: ArrayLike, node_deg: ArrayLike = 0.0
    ) -> Array:
        return self.voters.chances(model, theta, varpi_deg, node_deg)

    def _log_votes(
        self, model: Model, theta: Array, varpi_deg: ArrayLike, node_deg: ArrayLike = 0.0
    ) -> Array:
        chances = self._chances(model, theta, varpi_deg, node_deg)
        return np.log(votes_from(chances, self.unshaped, model.features.orbits))

    @cached_property
    def _all_round(self) -> Variants:
        return self._variants(LONGITUDES)

    def _changes(self, model: Model, varpi_deg: ArrayLike) -> Variants:
        """log Λ for one model's best θ, as it stands and under each single change."""
        chances = self._chances(model, model.theta[0], varpi_deg)
        votes = votes_from(chances, self.unshaped)
        log_votes = np.log(votes)
        value = log_votes.sum(axis=1)
        found = {
            "value": value,
            "shares": np.array([np.log(votes_from(chances, s)).sum(axis=1) for s in SHARES]),
            "without": value - log_votes.T,
            "weakened": self._log_votes(model, WEAKENED * model.theta[0], varpi_deg).sum(axis=1),
            "blind": blind_log_ratio(votes[:, self.counted], self.voters.inbound[self.counted]),
        }
        if self.later is not None:
            found["later"] = log_votes @ self.later
        return found

    def _variants(self, varpi_deg: ArrayLike) -> Variants:
        """The changes to the first model, and under "discs" log Λ for every θ of every model."""
        found = self._changes(self.models[0], varpi_deg)
        found["discs"] = np.array(
            [
                [self._log_votes(model, theta, varpi_deg).sum(axis=1) for theta in model.theta]
                for model in self.models
            ]
        )
        return found

    def _ratio(self, variants: Variants, combine: Callable[[Array], Array]) -> Ratio:
        """Reduce each variant over the longitudes with ``combine``, and sum them up."""
        logs = {key: combine(each) for key, each in variants.items()}
        discs = logs.pop("discs")
        errors = np.std(discs[:, 1:], axis=1, ddof=1)
        highest = np.append(max(map(np.max, logs.values())), discs[1:, 0])
        influential = np.argmax(abs(logs["without"] - logs["value"]))
        ratios = {key: bounded_exp(each).tolist() for key, each in logs.items()}
        other_discs = tuple(bounded_exp(discs[1:, 0]).tolist())
        return Ratio(
            value=ratios["value"],
            error_factor=float(bounded_exp(errors[0])),
            by_share=tuple(ratios["shares"]),
            influential=self.names[influential] if self.counted.any() else None,
            without=ratios["without"][influential],
            later=ratios.get("later"),
            other_disc=other_discs[0] if other_discs else None,
            most_lenient=float(bounded_exp(np.max(highest + 2 * errors))),
            other_discs=other_discs,
            weakened=ratios["weakened"],
            inbound_blind=ratios["blind"],
        )


def bounded_exp(log_ratio: ArrayLike) -> Array:
    """A ratio from its logarithm, held within what a floating-point number can store."""
    return np.exp(np.clip(log_ratio, -690, 690))
