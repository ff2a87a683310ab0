"""The choices behind the planet commands. Only the standard library is imported, for ``--help``."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from apsidal._support.errors import InputError
from apsidal._support.options import DateOptions, Options, option


class Disc(NamedTuple):
    """The particles with which a run begins. Their a and q are uniform, as are their angles."""

    a_au: tuple[float, float]
    q_au: tuple[float, float]
    #: The greatest inclination in degrees, or the width of a half-normal one.
    i_deg: float
    half_normal: bool
    #: The share of the run that passes before its snapshots count as today's population.
    settling: float


#: The first two are after Brown & Batygin (2021) and Batygin et al. (2019). The third is our own
#: stand-in for the inner Oort cloud, from which a planet can draw objects in.
DISCS = {
    "bb21": Disc((150, 500), (30, 50), 25, half_normal=False, settling=0.25),
    "b19": Disc((100, 800), (30, 100), 15, half_normal=True, settling=0.5),
    "wide": Disc((150, 2000), (30, 150), 25, half_normal=True, settling=0.25),
}
#: The planets that the integrator and the model have been run on.
TESTED = {
    "mass": (2.5, 10),
    "semimajor": (290, 750),
    "eccentricity": (0.15, 0.6),
    "inclination": (6.8, 30),
}
#: The least perihelion for which the planet's orbit can be taken as a precessing ellipse, in au.
LEAST_PERIHELION = 100
#: A model learned from fewer particles than this is only a trial.
FEWEST_PARTICLES = 200


@dataclass(frozen=True, kw_only=True)
class PlanetOptions(Options):
    """A planet, and how to follow a disc of particles under its pull."""

    mass: float = option(None, "the planet's mass, in Earth masses", type=float, metavar="M_EARTH")
    semimajor: float = option(None, "its semimajor axis", type=float, metavar="AU")
    eccentricity: float = option(None, "its eccentricity", type=float, metavar="E")
    inclination: float = option(None, "its tilt to the giants' plane", type=float, metavar="DEG")
    disc: str = option("bb21", "the starting disc", choices=tuple(DISCS))
    particles: int = option(3000, "particles in the disc", type=int, metavar="N")
    years: float = option(4e9, "the time span", type=float, metavar="YR")
    tide: float = option(
        0.0, "the Galaxy's density, in solar masses per pc³", type=float, metavar="DENSITY"
    )
    step: float = option(
        0.3, "the step for perihelia near Neptune, in yr/au", type=float, metavar="YR/AU"
    )
    seed: int = option(0, "the seed for the disc", type=int, metavar="N")

    def __post_init__(self) -> None:
        super().__post_init__()
        if missing := [name for name in TESTED if getattr(self, name) is None]:
            raise InputError(f"the planet needs its {', '.join(missing)}")
        for name, least, most in (
            ("mass", 0, 100),
            ("semimajor", LEAST_PERIHELION, 5000),
            ("eccentricity", 0, 0.8),
            ("inclination", 0, 180),
            ("particles", 1, 10**6),
            ("years", 1e7, 1e10),
            ("tide", 0, 10),
            ("step", 1e-3, 0.4),
        ):
            if not least <= (value := getattr(self, name)) <= most:
                raise InputError(f"{name} = {value:g} must be between {least:g} and {most:g}")
        if (q := self.semimajor * (1 - self.eccentricity)) < LEAST_PERIHELION:
            raise InputError(
                f"the planet's perihelion, {q:.0f} au, must be beyond {LEAST_PERIHELION} au: "
                "any closer, and the giants would disturb its orbit"
            )

    @property
    def elements(self) -> tuple[float, float, float, float]:
        """The planet's mass, a, e and i."""
        return self.mass, self.semimajor, self.eccentricity, self.inclination

    def untested(self) -> list[str]:
        """A phrase for each of the planet's elements that is outside the tested range."""
        return [
            f"{name} = {getattr(self, name):g} is outside {low:g} to {high:g}"
            for name, (low, high) in TESTED.items()
            if not low <= getattr(self, name) <= high
        ]

    def dynamics(self) -> dict[str, Any]:
        """The settings that a particle's path depends on. A run can be given more particles."""
        return {name: value for name, value in asdict(self).items() if name != "particles"}


@dataclass(frozen=True, kw_only=True)
class WeighOptions(DateOptions):
    """Which planets to weigh against a sample, and how."""

    planet: Sequence[str] = option(
        (),
        "a bundled planet, 'grid', a run's folder or a table of simulated orbits (otherwise all "
        "the published planets)",
        action="append",
        metavar="NAME_OR_DIR",
    )
    varpi: float | None = option(
        None,
        "the ecliptic longitude of the planet's perihelion (otherwise the published one), or the "
        "angle through which to turn a table of orbits",
        type=float,
        metavar="DEG",
    )
    node: float | None = option(
        None,
        "the ecliptic longitude of the planet's node, for the ratio with the poles (otherwise the "
        "published one, turned with the perihelion)",
        type=float,
        metavar="DEG",
    )
    unshaped: float = option(
        0.1, "the share of objects that the planet has not shaped", type=float, metavar="SHARE"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.unshaped >= 1:
            raise InputError(f"unshaped = {self.unshaped:g} must be a share below 1, such as 0.1")
        for name in ("varpi", "node"):
            if (angle := getattr(self, name)) is not None and angle > 360:
                raise InputError(f"{name} = {angle:g} must be between 0 and 360 degrees")
