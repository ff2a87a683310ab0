"""The Sun, the giant planets and the Galaxy, in au and years. t = 0 is the planets' epoch."""

import csv
from dataclasses import dataclass
from functools import cache

import numpy as np
import rebound

from apsidal._support.ecliptic import ecliptic_from_equatorial
from apsidal._support.files import bundled
from apsidal.orbits import GM_SUN, GM_SYSTEM, SUN_OVER_PLANET, Array

YEAR_DAYS = 365.25
GIANTS = ("Jupiter", "Saturn", "Uranus", "Neptune")
#: G times the whole system's mass, and that of each giant, in au³/yr².
GM = GM_SYSTEM * YEAR_DAYS**2
GM_GIANTS = np.array([GM_SUN * YEAR_DAYS**2 / SUN_OVER_PLANET[name] for name in GIANTS])
#: The Sun, which carries the small planets' mass too, and then the giants.
GM_BODIES = np.array([GM - GM_GIANTS.sum(), *GM_GIANTS])
#: The north Galactic pole in ecliptic coordinates (longitude 180.023°, latitude 29.811°).
GALACTIC_POLE = np.array([-0.867666, -0.000352, 0.497147])
PARSEC_AU = 648_000 / np.pi


def tide_vector(density: float) -> Array:
    """g, such that a disc of this density (solar masses per pc³) pulls with −(g·x) g."""
    return np.sqrt(4 * np.pi * GM_SUN * YEAR_DAYS**2 * density / PARSEC_AU**3) * GALACTIC_POLE


@cache
def _stored() -> tuple[float, Array]:
    """The epoch (JD) and the five bodies' barycentric ecliptic states."""
    with bundled("data/planet_states.csv").open(encoding="utf-8") as file:
        rows = {row["body_name"].split()[0]: row for row in csv.DictReader(file)}
    columns = [f"{axis}_au" for axis in "xyz"] + [f"v{axis}_au_per_day" for axis in "xyz"]
    state = {name: [float(row[key]) for key in columns] for name, row in rows.items()}
    inner = ("Sun", "Mercury", "Venus", "Earth-Moon", "Mars")
    weights = [1 / SUN_OVER_PLANET.get(name, 1) for name in inner]
    sun = np.average([state[name] for name in inner], axis=0, weights=weights)
    vectors = np.array([sun, *(state[name] for name in GIANTS)]).reshape(5, 2, 3)
    bodies = (ecliptic_from_equatorial(vectors) * [[1], [YEAR_DAYS]]).reshape(5, 6)
    return float(rows["Sun"]["jd_tdb"]), bodies - np.average(bodies, axis=0, weights=GM_BODIES)


def epoch_jd() -> float:
    """The Julian date at which t = 0."""
    return _stored()[0]


def years_at(jd: float) -> float:
    """The time t at a Julian date."""
    return (jd - epoch_jd()) / YEAR_DAYS


def simulation(
    bodies: Array, clones: Array | tuple[()] = (), gm: Array = GM_BODIES
) -> rebound.Simulation:
    """A REBOUND simulation (G = 1, so masses are GM) of the bodies and massless clones."""
    sim = rebound.Simulation()
    masses = [*gm, *np.zeros(len(clones))]
    for m, (x, y, z, vx, vy, vz) in zip(masses, [*bodies, *clones], strict=True):
        sim.add(m=m, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    sim.N_active = len(bodies)
    return sim


def states(sim: rebound.Simulation) -> Array:
    """Every particle's position and velocity, shape (N, 6)."""
    state = np.empty((sim.N, 6))
    sim.serialize_particle_data(xyzvxvyvz=state)
    return state


def bodies_at(jd: float) -> Array:
    """The five bodies' states at a Julian date, integrated there with IAS15."""
    sim = simulation(_stored()[1])
    # Fixed steps, because sim.integrate() would stop Ctrl-C from working for good.
    if count := int(np.ceil(abs(years_at(jd)) / 0.1)):
        sim.integrator.epsilon, sim.dt = 0, years_at(jd) / count
        sim.steps(count)
    return states(sim)


@dataclass(frozen=True)
class MeanPlanets:
    """The planets' mean orbits: circles in the invariable plane."""

    #: Rows are the invariable frame's axes in ecliptic coordinates.
    axes: Array
    #: For each giant: Gm, radius, turns a year, and mean longitude in turns at t = 0.
    giants: Array
    #: Q = Σ Gm ⟨r²⟩/4 over the Sun, Jupiter and Saturn.
    quadrupole: float

    @property
    def rings(self) -> Array:
        """The rows of Uranus and Neptune."""
        return self.giants[2:]

    def from_ecliptic(self, state: Array) -> Array:
        """Turn states of shape (N, 6) from the ecliptic into the giants' plane."""
        return (state.reshape(-1, 2, 3) @ self.axes.T).reshape(-1, 6)

    def to_ecliptic(self, state: Array) -> Array:
        """Turn states of shape (N, 6) from the giants' plane into the ecliptic."""
        return (state.reshape(-1, 2, 3) @ self.axes).reshape(-1, 6)

    def quadrupole_inside(self, giant: int) -> float:
        """Q for the Sun and the giants before this one, counting Jupiter as 0; all are inside 4."""
        each = self.giants[:, 0] * self.giants[:, 1] ** 2 / 4
        return self.quadrupole + (each[:giant].sum() - each[:2].sum())


@cache
def mean_planets() -> MeanPlanets:
    """Fit straight lines to the planets' longitudes in an N-body run.

    Osculating elements will not do: Uranus and Neptune exchange energy every 4,300 years, and a
    resonance sits where the mean motion puts it. The run covers ten of those cycles.
    """
    bodies = _stored()[1]
    pole = GM_BODIES @ np.cross(bodies[:, :3], bodies[:, 3:])
    node = np.cross([0, 0, 1], pole)
    axes = np.array([axis / np.linalg.norm(axis) for axis in (node, np.cross(pole, node), pole)])
    sim = simulation(bodies)
    sim.integrator, sim.dt = "whfast", 0.25
    t, track = 17.0 * np.arange(2530), []
    for _ in t:
        track.append(states(sim)[:, :3] @ axes.T)
        sim.steps(68)
    x, y, _ = np.transpose(track, (2, 0, 1))
    turns = np.unwrap(np.arctan2(y, x)[:, 1:], axis=0) / (2 * np.pi)
    # Jupiter and Saturn move by more than half a turn between looks, so their laps are put back.
    for column, period in enumerate((11.86, 29.46)):
        laps = np.round(17.0 / period - np.diff(turns[:, column]))
        turns[1:, column] += np.cumsum(laps)
    rate, start = np.polyfit(t, turns, 1)
    # The time average of r is a (1 + e²/2), which differs from a by 0.1% at most.
    giants = np.column_stack([GM_GIANTS, np.hypot(x, y).mean(axis=0)[1:], rate, start])
    quadrupole = GM_BODIES[:3] @ (x**2 + y**2).mean(axis=0)[:3] / 4
    # Rounding keeps the last bits of the fit, which vary between machines, out of chaotic orbits.
    return MeanPlanets(axes.round(14), giants.round(12), round(quadrupole, 10))


@cache
def secular_modes() -> Array:
    """The terms of e exp(iϖ) and sin i exp(iΩ): slot, turns a year, amplitude, phase in turns."""
    slots = {"Uranus e": 0, "Uranus i": 2, "Neptune e": 4, "Neptune i": 6}
    with bundled("data/stability_planets.csv").open(encoding="utf-8") as file:
        rows = [[slots[f"{row[0]} {row[1]}"], *row[2:5]] for row in list(csv.reader(file))[1:]]
    return np.array(rows, dtype=float) / [1, 1_296_000, 1, 360]
