"""A group of a disc's particles under a planet's pull: its start, its motion and its snapshots."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erfinv

from apsidal.dynamics import screen
from apsidal.dynamics.batch import BINDING, LOST, TIME
from apsidal.dynamics.distant import DistantPlanet
from apsidal.dynamics.planets import GM, epoch_jd, mean_planets
from apsidal.orbits import Array, Elements, elements_from_state, state_from_elements, wrap
from apsidal.planet.settings import DISCS, PlanetOptions

SNAPSHOT_YEARS = 1e7
#: The columns of ``population.csv``, with their formats. Angles are in the giants' plane.
COLUMNS = {
    "particle": "%d",
    "years": "%d",
    "a_au": "%.3f",
    "q_au": "%.3f",
    "i_deg": "%.2f",
    "delta_varpi_deg": "%.2f",
    "delta_node_deg": "%.2f",
    "mean_anomaly_deg": "%.3f",
}
#: Snapshots between checkpoints: about twenty seconds' work.
SNAPSHOTS_IN_A_TASK = 10_000


@dataclass(frozen=True)
class Physics:
    """A run's settings in the form that the engines read."""

    distant: DistantPlanet
    h: float
    tide: float
    eject_au: float
    inner_au: float = 4.5
    physics: int = 2

    @classmethod
    def of(cls, options: PlanetOptions) -> "Physics":
        """The planet is turned so that its ω after 4 Gyr is 150°, as BB21's and ML17's are."""
        shape = options.semimajor, options.eccentricity, np.radians(options.inclination)
        planet = DistantPlanet(options.mass, *shape)
        planet = replace(planet, varpi=float(np.radians(150) - planet.orbit(4e9).peri))
        return cls(planet, options.step, options.tide, eject_au=2e5 if options.tide else 1e4)


def disc_states(options: PlanetOptions, numbers: range) -> Array:
    """These particles' ecliptic states, shape (N, 6). Each depends only on its number and seed."""
    disc = DISCS[options.disc]
    rng = np.random.Generator(np.random.PCG64(options.seed))
    rng.bit_generator.advance(6 * numbers.start)  # type: ignore[attr-defined]
    size, depth, tilt, *turns = rng.random((len(numbers), 6)).T
    a, q = np.interp(size, [0, 1], disc.a_au), np.interp(depth, [0, 1], disc.q_au)
    i = disc.i_deg * (np.sqrt(2) * erfinv(tilt) if disc.half_normal else tilt)
    orbit = Elements(a, 1 - q / a, np.radians(i), *(2 * np.pi * np.array(turns)))
    return mean_planets().to_ecliptic(np.hstack(state_from_elements(orbit, GM)))


def start(options: PlanetOptions, numbers: range) -> Array:
    """These particles as the fast integrator's rows, at t = 0."""
    return screen.start(disc_states(options, numbers), epoch_jd(), Physics.of(options)).clones


def next_snapshot(clones: Array, options: PlanetOptions) -> Array:
    """When each particle is next recorded, in years, or infinity if it is lost or has finished."""
    due = SNAPSHOT_YEARS * (clones[:, TIME] // SNAPSHOT_YEARS + 1)
    return np.where((clones[:, LOST] == 0) & (due <= options.years), due, np.inf)


def follow(clones: Array, first: int, options: PlanetOptions) -> tuple[Array, Array]:
    """Move particles on for one task, and return them with their new rows of the population.

    ``first`` is the number of the first particle.
    """
    clones = clones.copy()
    physics = Physics.of(options)
    recorded, count = [], 0
    while count < SNAPSHOTS_IN_A_TASK and np.isfinite(due := next_snapshot(clones, options)).any():
        screen.push(clones, np.where(np.isfinite(due), due, 0.0), physics)
        rows = np.flatnonzero((clones[:, TIME] >= due) & (clones[:, LOST] == 0))
        recorded.append(np.column_stack([first + rows, due[rows], clones[rows]]))
        count += len(rows)
    found = np.vstack(recorded)
    return clones, _population(found[:, 0], found[:, 1], found[:, 2:], physics.distant)


def _population(particle: Array, years: Array, clones: Array, planet: DistantPlanet) -> Array:
    """Rows with ``COLUMNS`` for the bound particles, which have each run a little past ``years``.

    The semimajor axis comes from the energy, as the osculating one swings widely at perihelion.
    """
    orbit = elements_from_state(clones[:, :3], clones[:, 3:6], GM)
    there = planet.orbit(years)
    a = GM / (2 * clones[:, BINDING])
    bound = (clones[:, BINDING] > 0) & (orbit.e < 1)
    mean_anomaly = orbit.mean_anomaly - np.sqrt(GM / abs(a) ** 3) * (clones[:, TIME] - years)
    angles = orbit.i, orbit.varpi - there.varpi, orbit.node - there.node, mean_anomaly
    return np.column_stack([particle, years, a, orbit.q, *np.degrees(wrap(angles))])[bound]
