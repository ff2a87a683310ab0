"""The numbers to quote for each method. Angles are in degrees, and None means undefined."""

import math
import warnings
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from scipy.special import bdtr

from apsidal._support.errors import InputWarning
from apsidal._support.options import AnalysisOptions
from apsidal.catalogue import Sample
from apsidal.catalogue.placed import Placed
from apsidal.orbits import Array

#: A p-value counts as significant at or below this, and an e-value at or above its inverse.
ALPHA = 0.05
#: JSON has no infinity, so larger e-values are given as this. A smaller e-value is still valid.
MAX_E = 1e300


def e_from_log(log_e: float) -> float:
    """E from ln E, up to ``MAX_E``."""
    return MAX_E if log_e >= math.log(MAX_E) else math.exp(log_e)


def e_text(log_e: float) -> str:
    """E to three figures, however large or small."""
    if abs(log_e) < 6.9:
        return f"{math.exp(log_e):#.3g}".rstrip(".")
    power, rest = divmod(log_e / math.log(10) + 1e-12, 1)
    return f"{math.floor(10 ** (rest + 1)) / 10}e{power:+.0f}"


def _none_reached(p: float, trials: int) -> bool:
    """Whether a sampled p-value, (k + 1)/(trials + 1), has k = 0."""
    return p * (trials + 1) < 1.5


@dataclass(frozen=True)
class SimpleResult:
    """The simple method, which takes no account of the survey footprints."""

    #: The one-sided Gaussian σ that matches ``p``; None if p = 1.
    z: float | None
    #: The fraction of ``trials`` uniform samples that are at least as concentrated.
    p: float
    #: The circular mean of ϖ and its circular standard deviation; None if the angles cancel.
    direction_deg: float | None
    spread_deg: float | None
    #: The mean resultant length R.
    resultant: float
    trials: int

    def notes(self) -> list[str]:
        """What limits the meaning of these numbers."""
        if self.direction_deg is None:
            return ["Simple: the angles cancel exactly, so they have no mean direction."]
        if _none_reached(self.p, self.trials):
            return ["Simple: no trial reached the data, so p is an upper and Z a lower limit."]
        return []


@dataclass(frozen=True)
class ConditionalResult:
    """A conditional-likelihood fit."""

    #: √(2 ΔlogL), the paper's convention. It is not a Gaussian σ: quote ``p_exact`` with it.
    z: float
    #: The sign-flip p-value.
    p_exact: float
    #: The large-N approximation to it, from χ² with ``free_parameters`` degrees of freedom.
    p_chi2: float
    #: The best ecliptic longitude; None if the best κ is zero.
    direction_deg: float | None
    #: The distances to where the profile has fallen by 0.5; None if it never does.
    plus_deg: float | None
    minus_deg: float | None
    #: The best ecliptic latitude; None in 2D.
    latitude_deg: float | None
    #: The concentration; None if ``separated``.
    kappa: float | None
    #: True if the likelihood rises for ever with κ.
    separated: bool
    delta_log_l: float
    #: How many components of θ = κk̂ the objects constrain.
    free_parameters: int
    #: How many sign patterns were counted, and whether they were all that there are.
    flips: int
    enumerated: bool
    #: The e-value, up to ``MAX_E``, and its natural logarithm, which has no such limit.
    e_value: float
    log_e_value: float
    #: The same for the mean of E over fixed lower limits on a, which needs no trials factor.
    e_value_a_min: float
    log_e_value_a_min: float
    #: The 95% upper limit on κ, valid at every N at once; None if there is none.
    kappa_upper: float | None
    #: The limit toward each of these ecliptic longitudes; 0 if every κ is excluded there.
    kappa_upper_toward: dict[str, float | None]
    #: The p-value of the test that allows the surveys to prefer inbound or outbound objects.
    p_inbound_blind: float

    @property
    def p_is_limit(self) -> bool:
        """Whether no sampled flip reached the data."""
        return not self.enumerated and _none_reached(self.p_exact, self.flips)

    def notes(self, label: str) -> list[str]:
        """What limits the meaning of these numbers, with each sentence led by ``label``."""
        cases = {
            "the sample is separated: one direction favours or ties every observed solution, so κ "
            "is unbounded, and the direction shown is one of those. Z and p still hold.": (
                self.separated
            ),
            "the profile never falls by 0.5, so the direction is unconstrained.": (
                self.plus_deg is None
            ),
            "every object is at perihelion or aphelion, and carries no information.": (
                self.free_parameters == 0
            ),
            "no sampled flip reached the data, so p is an upper limit; more flips lower it.": (
                self.p_is_limit
            ),
            f"E is above {MAX_E:g}, where e_value stops; log_e_value has it in full.": (
                max(self.e_value, self.e_value_a_min) == MAX_E
            ),
        }
        return [f"{label}: {text}" for text, applies in cases.items() if applies]


@dataclass(frozen=True)
class AngleResult:
    """The conditional fit of the node or of the argument of perihelion.

    A field means what the one of the same name does in :class:`ConditionalResult`.
    """

    z: float
    p_exact: float
    #: ``p_exact`` times three, up to 1, which allows for testing three angles.
    p_corrected: float
    e_value: float
    log_e_value: float
    kappa: float | None
    #: The value about which the angle clusters; None if the best κ is zero.
    direction_deg: float | None
    separated: bool
    delta_log_l: float
    #: How many objects say anything about this angle.
    informative: int
    flips: int
    enumerated: bool
    #: None for the node, which does not depend on whether an object is inbound.
    p_inbound_blind: float | None

    @property
    def p_is_limit(self) -> bool:
        """Whether no sampled flip reached the data."""
        return not self.enumerated and _none_reached(self.p_exact, self.flips)


@dataclass(frozen=True)
class Angles:
    """The node Ω and the argument of perihelion ω, both measured from the reference plane."""

    node: AngleResult
    peri: AngleResult

    @property
    def fits(self) -> dict[str, AngleResult]:
        """The two fits by name."""
        return {"Node Ω": self.node, "Argument of perihelion ω": self.peri}


@dataclass(frozen=True)
class Inbound:
    """How many objects were approaching and leaving the Sun, and the binomial p of that split."""

    inbound: int
    outbound: int
    p: float


@dataclass(frozen=True)
class Spread:
    """The 5th and 95th percentiles of a fit over orbits drawn from their errors."""

    z: list[float]
    #: Measured from the best direction, so that the range does not break at 360°.
    direction_offset_deg: list[float]
    log_e_value: list[float]


@dataclass(frozen=True)
class Doubt:
    """An object of which ``claim`` is true in only a ``fraction`` of its drawn orbits."""

    designation: str
    claim: str
    fraction: float
    errors: str


@dataclass(frozen=True)
class OrbitErrors:
    """What the orbits' errors do to the result."""

    draws: int
    #: How many objects' errors came from each source.
    sources: dict[str, int]
    #: None if no orbit says how well it is known.
    conditional_2d: Spread | None
    conditional_3d: Spread | None
    doubts: list[Doubt]
    #: The same ranges for the other two angles.
    node: Spread | None = None
    peri: Spread | None = None


@dataclass(frozen=True)
class Change:
    """One step from an earlier run to this one, and the ln of the factor by which it moved E."""

    designation: str
    change: str
    #: In 2D and 3D; None if the earlier run kept too little to tell.
    log_e_change: list[float] | None


@dataclass(frozen=True)
class Since:
    """How the sample and its evidence differ from an earlier run's."""

    n_before: int
    #: In 2D and 3D, with this run's prior; None if it cannot be known.
    log_e_before: list[float] | None
    joined: list[str]
    left: list[str]
    #: None if the earlier orbits are not known.
    changed: list[str] | None
    steps: list[Change]
    notes: list[str]


@dataclass(frozen=True)
class Results:
    """All that was found about one sample."""

    sample: Sample = field(repr=False)
    options: AnalysisOptions
    simple: SimpleResult
    conditional_2d: ConditionalResult
    conditional_3d: ConditionalResult
    #: Whatever limits the meaning of the numbers, in sentences.
    notes: tuple[str, ...]
    #: The warnings given while the sample was read, placed and tested.
    warnings: tuple[str, ...]
    orbit_errors: OrbitErrors = field(default_factory=lambda: OrbitErrors(0, {}, None, None, []))
    since: Since | None = None
    #: None only in a result that was put together by hand.
    angles: Angles | None = None

    @cached_property
    def detection_jd(self) -> Array:
        """The dates at which the objects were placed."""
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # already given
            return self.sample.detection_jd(self.options.date)

    @cached_property
    def placed(self) -> Placed:
        """The orbits at those dates."""
        return Placed.of(self.sample, self.detection_jd)

    @cached_property
    def inbound(self) -> Inbound:
        """The directions of travel. An object at perihelion or aphelion has neither."""
        seen = self.placed.seen(2)
        anomaly = seen.anomaly[seen.contrast.any(axis=-1)]
        counts = int((anomaly < 0).sum()), int((anomaly > 0).sum())
        return Inbound(*counts, min(1.0, 2 * float(bdtr(min(counts), sum(counts), 0.5))))

    @property
    def settings(self) -> dict[str, Any]:
        """Every option, as it was used."""
        return asdict(self.sample.options) | asdict(self.options)

    @property
    def n(self) -> int:
        """The number of objects analysed."""
        return len(self.sample.table)

    @property
    def fits(self) -> dict[str, ConditionalResult]:
        """The conditional fits by name."""
        return {"2D": self.conditional_2d, "3D": self.conditional_3d}
