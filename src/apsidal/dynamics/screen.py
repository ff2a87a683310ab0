"""The fast engine: prescribed planets, and steps that grow with distance from the Sun."""

from typing import NamedTuple

import numpy as np

from apsidal.dynamics import kernel, physics1
from apsidal.dynamics.batch import BINDING, LOST, TIME, ZONE, Batch, Model, fresh
from apsidal.dynamics.forces import STEP, Ellipse, Forces
from apsidal.dynamics.lanes import LANES, WIDTH, workspace
from apsidal.dynamics.planets import GM, mean_planets, secular_modes, tide_vector, years_at
from apsidal.orbits import Array, elements_from_state

BATCH = LANES
#: The most clones in one call of the kernel.
QUEUE = 3 * LANES


class Zone(NamedTuple):
    """How to follow the particles whose perihelia are in one range."""

    #: The range, in au.
    perihelia: tuple[float, float]
    #: The innermost giant that pulls directly, counting Jupiter as 0. The rest are rings.
    first_direct: int
    #: The step, as a multiple of the chosen one.
    pace: float


#: A distant planet moves perihelia from beyond 100 au to inside Jupiter's orbit. A giant's kicks
#: to the energy die away exponentially with q, so each pulls directly only where it matters. The
#: ranges overlap, so that a particle near an edge does not keep changing its zone.
ZONES = (
    Zone((58.0, np.inf), first_direct=4, pace=2.0),
    Zone((33.5, 60.0), first_direct=3, pace=4 / 3),
    Zone((21.0, 34.5), first_direct=2, pace=1.0),
    Zone((11.0, 22.0), first_direct=1, pace=2 / 3),
    Zone((0.0, 12.0), first_direct=0, pace=1 / 3),
)
#: Without a distant planet, Uranus and Neptune pull directly on every particle.
USUAL = Zone((0.0, np.inf), first_direct=2, pace=1.0)


def seconds(a_au: float, clones: int, years: float, options: Model) -> float:
    """Roughly what these clones cost on one core, if none is lost. The mean step is a Δs."""
    return 5e-9 * max(clones, 2 * WIDTH) * years / (a_au * options.h)


def _moments(options: Model, zone: Zone) -> tuple[float, float]:
    """Q and H for the giants that are rings in this zone. H counts only with a distant planet."""
    mean = mean_planets()
    rings = mean.giants[: zone.first_direct]
    hexadecapole = 3 / 64 * float(rings[:, 0] @ rings[:, 1] ** 4) if options.distant else 0.0
    return mean.quadrupole_inside(zone.first_direct), hexadecapole


def _zone_row(options: Model, zone: Zone) -> list[float]:
    """This zone's row of ``Forces.zones``."""
    planet, step = options.distant, zone.pace * options.h
    reach = 0.75 * zone.pace * options.h * np.sqrt(GM * planet.a) if planet else 0.0
    return [*zone.perihelia, step, zone.first_direct, *_moments(options, zone), reach]


def _zones(options: Model) -> tuple[Zone, ...]:
    return ZONES if options.distant else (USUAL,)


def forces(options: Model) -> Forces:
    """What moves a particle with physics 2, in the giants' plane.

    An encounter begins about as far from a planet as a passing particle moves in one step.
    """
    mean, distant = mean_planets(), Ellipse()
    reach, stride = max(4.0, 40 * options.h), 0.3
    if options.distant:
        distant = options.distant.ellipse()
        reach, stride = 4.0, options.h / 0.6  # a population needs less precision than one object
    return Forces(
        giants=mean.giants,
        zones=np.array([_zone_row(options, zone) for zone in _zones(options)]),
        reach=reach,
        stride=stride,
        modes=secular_modes(),
        tide=mean.axes @ tide_vector(options.tide),
        distant=distant,
    )


def potential(position: Array, t: Array, rings: Array) -> Array:
    """R for physics 1: −Σ Gm (1/d − 1/r − x·x_p/r³) − Q (1 − 3z²/r²)/r³, with d softened."""
    r = np.linalg.norm(position, axis=-1)
    total = -mean_planets().quadrupole * (1 - 3 * (position[..., 2] / r) ** 2) / r**3
    for gm, radius, rate, first in rings:
        angle = 2 * np.pi * (first + rate * t)
        dot = radius * (position[..., 0] * np.cos(angle) + position[..., 1] * np.sin(angle))
        d = np.sqrt(r**2 + radius**2 - 2 * dot + physics1.SOFTENING_AU**2)
        total -= gm * (1 / d - 1 / r - dot / r**3)
    return total


def giant_positions(t: Array, model: Forces) -> Array:
    """Where the kernel puts the four giants at the times t, with shape (4, ..., 3)."""
    slow = np.zeros((4, 2, *np.shape(t)), dtype=complex)
    for slot, rate, size, first in model.modes:
        giant, part = 2 + int(slot) // 4, int(slot) % 4 // 2
        slow[giant, part] += size * np.exp(2j * np.pi * (first + rate * t))
    positions = []
    for (_, radius, rate, first), (e, tilt) in zip(model.giants, slow, strict=True):
        turn = np.exp(2j * np.pi * (first + rate * t))
        xy = turn + (e.conj() * turn**2 - 3 * e) / 2
        positions.append(radius * np.stack([xy.real, xy.imag, (turn * tilt.conj()).imag], axis=-1))
    return np.array(positions)


def full_potential(position: Array, t: Array, options: Model, zone: Zone = USUAL) -> Array:
    """R for physics 2, written plainly: the potential less that of the Sun and giants' mass."""
    model, r = forces(options), np.linalg.norm(position, axis=-1)
    quadrupole, hexadecapole = _moments(options, zone)
    total = np.sum(position * model.tide, axis=-1) ** 2 / 2
    u = (position[..., 2] / r) ** 2
    total -= quadrupole * (1 - 3 * u) / r**3
    total -= hexadecapole * (3 - 30 * u + 35 * u**2) / r**5
    pulling = list(zip(model.giants[:, 0], giant_positions(t, model), strict=True))
    pulling = pulling[zone.first_direct :]
    if planet := options.distant:
        pulling.append((planet.gm, planet.state(t)[..., :3]))
        total -= planet.gm / r
    for gm, place in pulling:
        d, dot = np.linalg.norm(position - place, axis=-1), np.sum(position * place, axis=-1)
        total -= gm * (1 / d - 1 / r - dot / r**3)
    return total


def _by_zone(clones: Array, rows: np.ndarray, options: Model) -> list[tuple[Zone, np.ndarray]]:
    """Share these rows among the zones."""
    if not options.distant:
        return [(USUAL, rows)]
    return [(zone, rows[clones[rows, ZONE] == k]) for k, zone in enumerate(ZONES)]


def first_kick(clones: Array, options: Model, undo: bool = False) -> None:
    """Put each velocity half a kick behind its position, in place, as leapfrog needs.

    With ``undo``, bring the two level again.
    """
    model, rows, until = forces(options), np.arange(len(clones)), np.zeros(len(clones))
    if undo:
        model.zones[:, STEP] *= -1
    kernel.run(clones, rows, workspace(), until, model, _limits(options), 0, True)


def start(state: Array, epoch_jd: float, options: Model) -> Batch:
    """Turn ecliptic states into the giants' plane, and put the planets where they are then."""
    planets = mean_planets()
    rings = planets.rings.copy()
    clones = fresh(planets.from_ecliptic(state), options.physics)
    if options.physics == 1:
        rings[:, 3] += rings[:, 2] * years_at(epoch_jd)
        clones[:, BINDING] -= potential(clones[:, :3], clones[:, TIME], rings)
        physics1.begin(clones, workspace(), options.h, rings, planets.quadrupole)
        return Batch(clones, rings)
    # On the planets' clock, so that clones of any objects can share a batch.
    clones[:, TIME] = years_at(epoch_jd)
    if options.distant:
        orbit = elements_from_state(clones[:, :3], clones[:, 3:6], GM)
        clones = np.column_stack([clones, sum(orbit.q < zone.perihelia[0] for zone in ZONES)])
    for zone, rows in _by_zone(clones, np.arange(len(clones)), options):
        position, t = clones[rows, :3], clones[rows, TIME]
        clones[rows, BINDING] -= full_potential(position, t, options, zone)
    first_kick(clones, options)
    return Batch(clones, rings)


def slowest_first(clones: Array, rows: np.ndarray) -> np.ndarray:
    """Queue rows for the kernel so that the smallest orbits, which need most steps, start first."""
    rows = rows[np.argsort(-clones[rows, BINDING])]
    return np.append(rows[:LANES], rows[LANES:][::-1])


def _next_rows(clones: Array, waiting: np.ndarray, options: Model) -> np.ndarray:
    """The rows that are furthest behind, all from the last one's zone if that has enough.

    A step costs about as much for one lane as for all, so the few particles among the giants share
    theirs with others. But every lane then pays for the innermost zone's forces.
    """
    behind = waiting[np.argsort(clones[waiting, TIME])]
    if options.distant:
        alike = behind[clones[behind, ZONE] == clones[behind[0], ZONE]]
        if len(alike) >= LANES:
            behind = alike
    return slowest_first(clones, behind[:QUEUE])


def push(clones: Array, until_years: Array, options: Model) -> bool:
    """Move some clones on, in place, each toward its own time. Returns False if none is waiting.

    It takes the clones that are furthest behind, and stops when too few are left to fill the lanes.
    The rest wait for company, which changes no clone's path. A clone that changes zone keeps the
    half kick of its old one, which far from the giants is about 10⁻⁶ of its velocity.
    """
    waiting = np.flatnonzero((clones[:, LOST] == 0) & (clones[:, TIME] < until_years))
    if not len(waiting):
        return False
    rows = _next_rows(clones, waiting, options)
    spare = LANES - 1 if len(rows) > LANES else len(rows) * 3 // 4
    model, limits = forces(options), _limits(options)
    kernel.run(clones, rows, workspace(), until_years, model, limits, spare, False)
    return True


def _limits(options: Model) -> tuple[float, float, float]:
    return GM, float(options.eject_au), float(options.inner_au)


def advance(batch: Batch, until_years: float, options: Model) -> Batch:
    """Each clone keeps its own time, and stops within a few steps after ``until_years``."""
    clones, until = batch.clones.copy(), float(until_years)
    if options.physics == 1:
        rows = np.flatnonzero((clones[:, LOST] == 0) & (clones[:, TIME] < until))
        part, model = clones[rows], (batch.planets.copy(), mean_planets().quadrupole)
        physics1.run(part, workspace(), until, options.h, model, _limits(options))
        clones[rows] = part
    else:
        while push(clones, np.full(len(clones), until), options):
            pass
    return Batch(clones, batch.planets)
