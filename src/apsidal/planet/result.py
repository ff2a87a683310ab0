"""One planet's result: its verdict, the figure that decided it, and its entry in the JSON."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from apsidal.planet.ballot import LONGITUDES, Ballot, PoleRatio, Ratio
from apsidal.planet.candidates import Candidate
from apsidal.planet.redraw import THRESHOLD, Rates

#: The upper limits on a, in au, for which Λ is also given.
A_LIMITS = (250, 500, 750, 1000)


class Decision(NamedTuple):
    """A verdict in one word, the Λ that decided it, and which Λ that is."""

    verdict: str
    ratio: float
    #: "own", "mean" or "best": the name of the ``Weighed`` field that the figure comes from.
    basis: str
    #: Whether the figure leaves out the objects that the planet's authors used.
    later_only: bool


@dataclass(frozen=True)
class Weighed:
    """One planet's result. Its ``ballot`` gives each object's vote, and Λ at any longitude."""

    planet: Candidate = field(repr=False)
    ballot: Ballot = field(repr=False)
    #: The longitude of its perihelion in degrees, and Λ there. Both are None if it has none.
    varpi_deg: float | None
    own: Ratio | None
    #: The mean of Λ over all longitudes, and its greatest value, which is at ``best_deg``.
    mean: Ratio
    best: Ratio
    best_deg: float
    #: The longitude of its node in degrees, if it has one.
    node_deg: float | None = None

    @property
    def decision(self) -> Decision:
        """The verdict at its own longitude, if it has one. Authors' own objects give no support."""
        support = self.own or self.mean
        fair = support.value if support.later is None else support.later
        if fair > THRESHOLD:
            basis = "own" if self.own else "mean"
            return Decision("favoured", fair, basis, later_only=support.later is not None)
        judged = self.own or self.best
        verdict = judged.rejection if self.ballot.counted.any() else "untested"
        basis = "own" if self.own else "best"
        return Decision(verdict, judged.value, basis, later_only=self.planet.kind == "posterior")

    @property
    def verdict(self) -> str:
        """One word: excluded, disfavoured, allowed, favoured or untested."""
        return self.decision.verdict

    @property
    def judged_deg(self) -> float:
        """The longitude at which it can be rejected: its own, or else its best."""
        return self.best_deg if self.varpi_deg is None else self.varpi_deg

    @cached_property
    def rates(self) -> Rates:
        """The p-value under the planet at ``judged_deg``, and the power of these objects."""
        return self.ballot.rates(self.judged_deg)

    @cached_property
    def poles(self) -> PoleRatio | None:
        """Λ over four orbits, if the planet has both angles and a model of the poles."""
        if self.varpi_deg is None or self.node_deg is None:
            return None
        return self.ballot.with_poles(self.varpi_deg, self.node_deg)

    @property
    def by_a_limit(self) -> dict[int, float]:
        """Λ at ``judged_deg`` from the objects inside each of ``A_LIMITS``."""
        ratios = self.ballot.up_to(A_LIMITS, self.judged_deg)
        return dict(zip(A_LIMITS, ratios.tolist(), strict=True))

    @property
    def rejected_deg(self) -> list[tuple[float, float]]:
        """Each run of longitudes with Λ below 1/20, as its first and last. One may cross 0°."""
        rejected = self.ballot.log_curve() < -np.log(THRESHOLD)
        start = int(np.argmin(rejected))  # begin outside a run, so that none is cut in two
        order = np.roll(np.arange(len(rejected)), -start)
        runs = [list(run) for low, run in groupby(order, key=rejected.__getitem__) if low]
        return [(float(LONGITUDES[run[0]]), float(LONGITUDES[run[-1]])) for run in runs]

    @property
    def uncounted(self) -> list[str]:
        """The objects outside the simulated range of a, q or i, which count for nothing."""
        return [self.ballot.names[k] for k in np.flatnonzero(~self.ballot.reached)]

    @property
    def doubtful(self) -> list[str]:
        """The counted objects whose votes were averaged, as they might be going the other way."""
        counted = set(np.compress(self.ballot.counted, self.ballot.names))
        return [name for name in self.ballot.voters.doubtful if name in counted]

    def to_dict(self) -> dict[str, Any]:
        """This planet's entry in the JSON."""
        ratios = {
            "ratio": self.own,
            "ratio_mean": self.mean,
            "ratio_max": self.best,
            "ratio_poles": self.poles,
        }
        elements = self.planet.elements or (None,) * 4
        return {
            "name": self.planet.name,
            "authors": self.planet.authors,
            **dict(zip(("mass_earth", "a_au", "e", "i_deg"), elements, strict=True)),
            "verdict": self.verdict,
            "verdict_any_longitude": self.best.rejection,
            "deciding_ratio": self.decision.ratio,
            "varpi_deg": self.varpi_deg,
            "node_deg": self.node_deg,
            "best_varpi_deg": self.best_deg,
            **{key: ratio and ratio.value for key, ratio in ratios.items()},
            **asdict(self.rates),
            "n_counted": int(self.ballot.counted.sum()),
            "checks": {key: ratio and asdict(ratio) for key, ratio in ratios.items()},
            "by_a_limit": [{"a_au": a, "ratio": x} for a, x in self.by_a_limit.items()],
            "rejected_deg": [list(run) for run in self.rejected_deg],
            "uncounted": self.uncounted,
            "doubtful": self.doubtful,
            "runs": [asdict(model.options) for model in self.planet.models if model.options],
        }
