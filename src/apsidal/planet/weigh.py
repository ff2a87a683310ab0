"""Weigh planets against a sample."""

import json
import textwrap
import warnings
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from astropy.table import Table
from astropy.time import Time

from apsidal._support.errors import InputWarning
from apsidal._support.grid import Grid
from apsidal._support.options import SampleOptions, takes
from apsidal.catalogue import Sample, load_sample
from apsidal.catalogue.dates import designation_jd
from apsidal.catalogue.names import identify
from apsidal.orbits import Array
from apsidal.planet import wording
from apsidal.planet.ballot import LONGITUDES, Ballot
from apsidal.planet.candidates import Candidate, candidates
from apsidal.planet.posterior import PosteriorBallot
from apsidal.planet.result import Weighed
from apsidal.planet.settings import FEWEST_PARTICLES, WeighOptions
from apsidal.planet.voters import Voters
from apsidal.planet.wording import LEGEND

if TYPE_CHECKING:
    from apsidal._support import keywords


@dataclass(frozen=True)
class Weighing:
    """What :func:`weigh_planets` found. Print it for the verdict and a table.

    Attributes
    ----------
    sample : Sample
        The objects.
    options : WeighOptions
        The choices that were made.
    planets : dict
        Each planet's result, by name. Its ``own``, ``mean`` and ``best`` are Λ at the planet's own
        longitude, over all longitudes and at the best one, each with its ``value`` and its checks.
        Its ``poles`` is Λ over four orbits, and its ``rates`` has ``p_model`` and ``power``.
    """

    sample: Sample = field(repr=False)
    options: WeighOptions
    planets: dict[str, Weighed]

    @property
    def verdict(self) -> str:
        """What the sample says of the planets, in a few sentences."""
        return wording.verdict(list(self.planets.values()), len(self.sample.table))

    def table(self) -> Grid:
        """One row for each planet, with the Λ that decided its verdict."""
        return wording.table(list(self.planets.values()))

    def notes(self) -> list[str]:
        """Sentences on the objects that counted for nothing, or whose orbits are in doubt."""
        return wording.notes(list(self.planets.values()))

    def details(self) -> str:
        """Every check on every planet, as ``apsidal planet test --details`` adds them."""
        return "\n\n".join(map(wording.details, self.planets.values()))

    def to_json(self) -> str:
        """What ``apsidal planet test --json`` prints."""
        found = {
            "format_version": 1,
            "sample": self.sample.name,
            "n": len(self.sample.table),
            "unshaped": self.options.unshaped,
            "date": self.options.date,
            "verdict": self.verdict,
            "planets": [planet.to_dict() for planet in self.planets.values()],
        }
        return json.dumps(found, indent=2, allow_nan=False) + "\n"

    def __str__(self) -> str:
        paragraphs = [self.verdict, *self.notes(), LEGEND]
        opening, *closing = (textwrap.fill(t, 88, break_on_hyphens=False) for t in paragraphs)
        return "\n\n".join([opening, str(self.table()), *closing])


def _not_used(sample: Sample, jd: Array, fitted_to: str) -> np.ndarray | None:
    """Which objects a planet's authors did not use: those not on their list, or found since.

    An object is often traced in images from years before its discovery, so its first observation
    does not say when it became known. The date ``jd`` serves only if there is nothing better.
    """
    names = sample.table["designation"].tolist()
    if fitted_to.isdigit():
        found = np.array(sample.table["discovery_jd"])
        for k in np.flatnonzero(np.isnan(found)):
            found[k] = designation_jd(names[k])
        return np.where(np.isnan(found), jd, found) >= Time(f"{fitted_to}-01-01").jd
    if fitted_to:
        used = set(load_sample(fitted_to).table["designation"])
        return np.array([identify([name])[0] not in used for name in names])
    return None


def _orientation(planet: Candidate, options: WeighOptions) -> tuple[float | None, float | None]:
    """The longitudes of the perihelion and node, in degrees. A new ϖ turns the whole orbit."""
    varpi, node = planet.varpi_deg, planet.node_deg
    if options.varpi is not None:
        if varpi is not None and node is not None:
            node = (node + options.varpi - varpi) % 360
        varpi = options.varpi
    if options.node is None:
        return varpi, node
    if planet.kind == "table":
        why = "its nodes are in the table"
    elif varpi is None:
        why = "it also needs --varpi"
    elif planet.models[0].poles is None:
        why = "it has no model of the poles, which `apsidal planet simulate` would make"
    else:
        return varpi, options.node
    warnings.warn(f"--node was not used for {planet.name}: {why}", InputWarning, stacklevel=4)
    return varpi, node


def _weighed(
    planet: Candidate, voters: Voters, later: np.ndarray | None, options: WeighOptions
) -> Weighed:
    for run in (model.options for model in planet.models):
        if run and (run.years < 4e9 or run.particles < FEWEST_PARTICLES):
            message = f"{planet.name} is a trial, of {run.particles} particles for "
            message += f"{run.years / 1e9:g} Gyr. A result needs {FEWEST_PARTICLES} for 4 Gyr"
            warnings.warn(message, InputWarning, stacklevel=4)
    ballot: Ballot
    if planet.kind == "posterior" and later is not None:
        ballot = PosteriorBallot(voters, planet.models, options.unshaped, later)
    else:
        ballot = Ballot(voters, planet.models, options.unshaped, later)
    varpi, node = _orientation(planet, options)
    own = None if varpi is None else ballot.at(varpi)
    best_deg = float(LONGITUDES[np.argmax(ballot.log_curve())])
    return Weighed(planet, ballot, varpi, own, ballot.mean(), ballot.best(), best_deg, node)


@takes(WeighOptions, SampleOptions)
def weigh_planets(
    source: str | Path | Table | Sample, **options: "Unpack[keywords.weigh_planets]"
) -> Weighing:
    """Weigh distant planets against "no clustering", with the surveys' footprints cancelling.

    For each object, p = f(its orbit) / (f(its orbit) + f(its other solution)), where f is the
    density of the population that the planet leaves in a simulation. The ratio is Λ = Π 2p. If an
    object might be travelling the other way, its p is averaged over the errors of its orbit.

    Parameters
    ----------
    source : str, path, astropy.table.Table or Sample
        A bundled sample's name, a file, or orbits that are already in memory.

    Returns
    -------
    Weighing
        A verdict on each planet, and Λ with its errors and checks.

    Raises
    ------
    InputError
        If the sample cannot be read or is empty, or if a planet or an option is unknown or bad.

    Examples
    --------
    >>> result = weigh_planets("SCT26", planet="BB21")
    >>> result.planets["BB21"].varpi_deg
    246.7
    """
    reading: dict[str, Any] = dict(options)
    chosen = WeighOptions.taken_from(reading)
    sample = load_sample(source, **reading)
    jd = sample.detection_jd(chosen.date)
    voters = Voters.of(sample, jd)

    @cache
    def not_used(fitted_to: str) -> np.ndarray | None:
        return _not_used(sample, jd, fitted_to)

    planets = {
        planet.name: _weighed(planet, voters, not_used(planet.fitted_to), chosen)
        for planet in candidates(chosen.planet)
    }
    return Weighing(sample, chosen, planets)
