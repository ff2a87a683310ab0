"""A sample's objects as a planet's model sees them, and the chance that it gives each one."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from apsidal.catalogue import Sample, draws
from apsidal.catalogue.placed import Placed
from apsidal.geometry import in_plane
from apsidal.orbits import Array, Elements, advance
from apsidal.planet.features import Features
from apsidal.planet.learn import angles_of, sizes_of, within
from apsidal.planet.model import Model

#: Beyond about this many drawn orbits in all, each doubtful object keeps fewer of its own.
MOST_KEPT = 20_000


class Voters:
    """Objects in the giants' plane. Each has one row, or many if its direction is in doubt.

    Parameters
    ----------
    placed : Placed
        The N objects' nominal orbits.
    drawn : dict, optional
        For the index of each doubtful object, the orbits that stand in for its nominal one.
    """

    def __init__(self, placed: Placed, drawn: dict[int, Elements] | None = None) -> None:
        drawn = drawn or {}
        nominal = placed.orbit[...]
        self.names = placed.names
        self.a = nominal.a
        self.inbound = np.sin(nominal.mean_anomaly) < 0
        #: The names of the objects whose votes are averaged over their orbits' errors.
        self.doubtful = [placed.names[k] for k in sorted(drawn)]

        self._counts = np.ones(len(self.names), dtype=int)
        self._counts[list(drawn)] = [len(orbits.a) for orbits in drawn.values()]
        self._starts = np.cumsum(self._counts) - self._counts
        rows = np.repeat(list(vars(nominal).values()), self._counts, axis=1)
        for k, orbits in drawn.items():
            rows[:, self._starts[k] :][:, : self._counts[k]] = list(vars(orbits).values())
        orbit = in_plane(Elements(*rows))
        self._nominal_sizes = sizes_of(in_plane(nominal))
        self._sizes = sizes_of(orbit)
        self._angles = angles_of(orbit)
        self._terms: dict[Features, tuple[Array, Array]] = {}

    @classmethod
    def of(cls, sample: Sample, jd: Array) -> Self:
        """A sample's objects at the dates ``jd``, with orbits drawn for the doubtful ones."""
        placed = Placed.of(sample, jd)
        doubtful = dict(_doubtful(sample, jd, placed))
        kept = max(MOST_KEPT // max(len(doubtful), 1), 2)
        return cls(placed, {k: orbits[:kept] for k, orbits in doubtful.items()})

    def _averaged(self, rows: Array) -> Array:
        """The mean over each object's rows, which run along the last axis."""
        if not self.doubtful:
            return rows
        return np.add.reduceat(rows, self._starts, axis=-1) / self._counts

    def reached_by(self, model: Model) -> np.ndarray:
        """Which objects' nominal a, q and i lie within the range that the model describes."""
        return within(self._nominal_sizes, model.limits)

    def _terms_for(self, features: Features) -> tuple[Array, Array]:
        """The shapes, and each rival orbit's cosines and sines less those of the observed one."""
        if features not in self._terms:
            waves = _waves(features.phases(self._angles[: features.orbits]))
            self._terms[features] = features.shapes(self._sizes), waves[1:] - waves[0]
        return self._terms[features]

    def chances(
        self, model: Model, theta: Array, varpi_deg: ArrayLike, node_deg: ArrayLike = 0.0
    ) -> Array:
        """The chance of each observed orbit among its rivals, with shape (directions, N).

        ``theta`` is one of the model's, with shape (knots, harmonics). The planet's longitudes of
        perihelion and of its node broadcast together, to give the directions. Outside the model's
        range, every rival has the same chance.
        """
        shapes, contrasts = self._terms_for(model.features)
        inside = within(self._sizes, model.limits) & np.repeat(self.reached_by(model), self._counts)
        strengths = shapes @ theta * inside[:, None]
        planet = np.radians(np.broadcast_arrays(np.atleast_1d(varpi_deg), node_deg, 0.0))
        # As cos(x − y) = cos x cos y + sin x sin y, one matrix product tries every direction.
        turns = _waves(planet.T @ model.features.multiples.T)
        total = np.ones((len(turns), len(shapes)))
        for rival in contrasts:
            log_odds = turns @ (rival * np.tile(strengths, 2)).T
            total += np.exp(np.minimum(log_odds, 700, out=log_odds), out=log_odds)
        return self._averaged(np.reciprocal(total, out=total))


def _waves(phases: Array) -> Array:
    """The cosines of the phases and then their sines, along the last axis."""
    return np.concatenate([np.cos(phases), np.sin(phases)], axis=-1)


def _doubtful(sample: Sample, jd: Array, placed: Placed) -> Iterator[tuple[int, Elements]]:
    """Each object that might be travelling the other way, with orbits drawn from its errors."""
    errors = draws.roots(sample, jd)
    if not errors.root.any():
        return
    count = draws.draws_for(len(jd))
    inbound = np.sin(placed.orbit.mean_anomaly) < 0
    for group, drawn in draws.in_groups(errors, count, np.random.default_rng(0)):
        drawn = advance(drawn, jd[group] - errors.jd[group])
        reversed_share = np.mean((np.sin(drawn.mean_anomaly) < 0) != inbound[group], axis=0)
        in_doubt = (reversed_share >= draws.DOUBT) & (errors.source[group] != draws.UNKNOWN)
        for column in np.flatnonzero(in_doubt):
            yield int(group[column]), drawn[:, column]
