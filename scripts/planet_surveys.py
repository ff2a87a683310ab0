"""Find the planet test's error rates in simulated surveys: data/planet_surveys.csv.

    python scripts/planet_surveys.py DIR

DIR holds the runs of ``planet_runs.py``. A model is learned from half of a run's particles, and
lopsided surveys detect particles that it has never seen. They go through the library's own ballot.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from planet_runs import population

from apsidal import bundled
from apsidal._support.files import csv_text, write_atomically
from apsidal.catalogue.placed import Placed
from apsidal.dynamics.planets import GM, mean_planets
from apsidal.geometry import detect, longitude_of
from apsidal.orbits import (
    Array,
    Elements,
    elements_from_state,
    mean_from_true,
    state_from_elements,
    wrap,
)
from apsidal.planet.ballot import Ballot, votes_from
from apsidal.planet.candidates import MEDIAN
from apsidal.planet.learn import within
from apsidal.planet.model import Model
from apsidal.planet.redraw import THRESHOLD, rates
from apsidal.planet.settings import DISCS, PlanetOptions
from apsidal.planet.simulate import settled
from apsidal.planet.swarm import Physics

FIELDS, SURVEYS_A_FIELD, UNSHAPED = 100, 10, 0.1
#: Half the width of a survey's one field in longitude and in latitude, in radians.
FIELD = np.radians([45, 20])
#: How many chances of a detection are drawn from a population.
POOL = 300_000
read = cache(population)


class Case(NamedTuple):
    """A truth to survey. The model is always learned from the first disc."""

    name: str
    disc: str = "bb21"
    #: The share of orbits that are turned at random.
    unshaped: float = UNSHAPED
    a_min: float = 160
    #: Whether the planet is at one place on its orbit whenever a survey detects anything.
    still: bool = False
    #: How many particles the model is learned from.
    taught: int = 1500


CASES = (
    Case("no clustering", unshaped=1),
    Case("planet"),
    Case("large orbits", a_min=350),
    Case("small run", a_min=350, taught=400),
    Case("planet held still", still=True),
    Case("second disc", disc="b19"),
    Case("wide disc", disc="wide"),
)


class Pool(NamedTuple):
    """Chances to detect a particle, with the planet's perihelion at longitude zero."""

    #: How likely the detection is, if the survey looks that way.
    weight: Array
    longitude: Array
    #: The planet's mean anomaly at the moment of detection.
    planet_anomaly: Array
    #: The detection's vote over two orbits, and over four.
    vote: Array
    vote_with_poles: Array


def to_ecliptic(orbit: Elements) -> Elements:
    """Orbits in the giants' plane, with their longitudes measured as the ballot measures them."""
    axes = mean_planets().axes
    orbit = replace(orbit, node=orbit.node - np.arctan2(axes[0, 1], axes[0, 0]))
    position, velocity = state_from_elements(orbit)
    return elements_from_state(position @ axes, velocity @ axes)


def votes_of(orbit: Elements, model: Model, node_deg: float) -> tuple[Array, Array]:
    """Each orbit's vote over two orbits and over four, for a planet with ϖ = 0 and this node."""
    assert model.poles is not None
    ballot = Ballot(Placed([""] * len(orbit.a), to_ecliptic(orbit)), [model], UNSHAPED)
    chances = ballot.voters.chances(model.poles, model.poles.theta[0], 0, node_deg)
    return ballot.votes(0)[0], votes_from(chances[0], UNSHAPED, orbits=4)


def pool(
    options: PlanetOptions, rows: Array, model: Model, case: Case, rng: np.random.Generator
) -> Pool:
    """Put snapshots at random true anomalies, weighted by time spent there and brightness."""
    late = rows[:, 1] > DISCS[options.disc].settling * options.years
    rows = rows[late & within(rows[:, 2:5]) & (rows[:, 2] > case.a_min) & (rows[:, 3] > 38)]
    rows = rows[rng.integers(len(rows), size=POOL)]
    _, years, a, q = rows[:, :4].T
    i, delta_varpi, delta_node, snapshot_anomaly = np.radians(rows[:, 4:].T)
    turned = rng.random(POOL) < case.unshaped
    delta_varpi[turned], delta_node[turned] = rng.uniform(0, 2 * np.pi, (2, turned.sum()))
    planet = Physics.of(options).distant
    planet_node = -planet.orbit(years).peri
    e = 1 - q / a
    node = planet_node + delta_node
    mean_anomaly = mean_from_true(rng.uniform(-2, 2, POOL), e)
    orbit = Elements(a, e, i, node, delta_varpi - node, mean_anomaly)

    seen = detect(orbit, 0, 0)
    time_there = seen.distance**2 / (a**2 * np.sqrt(1 - e**2))
    weight = time_there * seen.distance**-5  # counts grow as 10^(H/2)
    weight *= abs(seen.position[:, 2]) < np.sin(FIELD[1])
    wait = wrap(mean_anomaly - snapshot_anomaly) * np.sqrt(a**3 / GM)
    planet_anomaly = planet.mean_motion * (years + wait)

    votes = np.empty((2, POOL))
    for node_then in np.unique(planet_node):
        then = planet_node == node_then
        votes[:, then] = votes_of(orbit[then], model, np.degrees(node_then))
    return Pool(weight, longitude_of(seen.position), planet_anomaly, *votes)


def surveyed(found: Pool, size: int, still: bool, rng: np.random.Generator) -> dict[str, Any]:
    """Error rates over surveys of one field each, with the planet anywhere or held in one place."""
    picks = []
    for centre, place in rng.uniform(0, 2 * np.pi, (FIELDS, 2)):
        seen = abs(wrap(found.longitude - centre)) < FIELD[0]
        if still:
            seen &= abs(wrap(found.planet_anomaly - place)) < np.radians(10)
        chance = found.weight[seen] / found.weight[seen].sum()
        picks += list(rng.choice(np.flatnonzero(seen), (SURVEYS_A_FIELD, size), p=chance))
    votes = found.vote[np.array(picks)]
    ratio = votes.prod(axis=1)
    with_poles = found.vote_with_poles[np.array(picks)].prod(axis=1)
    p_model = np.array([rates(each[None], np.ones(1), rng, count=399).p_model for each in votes])
    outcomes = {
        "detected_pct": ratio > THRESHOLD,
        "rejected_pct": ratio < 1 / THRESHOLD,
        "detected_with_poles_pct": with_poles > THRESHOLD,
        "rejected_with_poles_pct": with_poles < 1 / THRESHOLD,
        "p_below_5_pct": p_model <= 0.05,
    }
    shares = {name: f"{100 * outcome.mean():.1f}" for name, outcome in outcomes.items()}
    return {"objects": size, "surveys": len(picks), **shares}


@cache
def learned(folder: Path, particles: int) -> Model:
    """The model from this many of the first disc's even-numbered particles."""
    options, rows = read(folder / f"{MEDIAN}.bb21")
    taught = (rows[:, 0] % 2 == 0) & (rows[:, 0] < 2 * particles)
    return Model.learned(settled([rows[taught]], options), options)


def surveys(folder: Path) -> Iterator[dict[str, Any]]:
    """Learn from a run's even-numbered particles, and survey the odd ones or another run's."""
    rng = np.random.default_rng(0)
    for case in CASES:
        model = learned(folder, case.taught)
        options, rows = read(folder / f"{MEDIAN}.{case.disc}")
        unseen = (rows[:, 0] % 2 == 1) | (case.disc != "bb21")
        found = pool(options, rows[unseen], model, case, rng)
        for size in (25, 200):
            yield {"truth": case.name} | surveyed(found, size, case.still, rng)


if __name__ == "__main__":
    write_atomically(bundled("data/planet_surveys.csv"), csv_text(surveys(Path(sys.argv[1]))))
