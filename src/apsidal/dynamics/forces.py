"""Where the planets are, and one function for each force on a particle.

The frame is the giants' plane, centred on the barycentre of the Sun and all the planets. A force
is given as its kick, Δv = −h ∇W and ΔB = −h ∂W/∂t, where W is r times its potential. The functions
take single precision from the lanes and double precision in an encounter.
"""

from typing import Any, NamedTuple

import numpy as np

from apsidal.dynamics.compiling import inlined
from apsidal.dynamics.lanes import Lanes, cos_sin, f32, phase
from apsidal.orbits import Array

#: The columns of ``Forces.giants``: Gm, the orbit's radius, turns a year, and turns at t = 0.
GM, RADIUS, RATE, FIRST = range(4)
#: The columns of ``Forces.zones``. The first two bound the perihelion distances that the zone
#: serves. The giants from FIRST_DIRECT on pull directly, and the others are rings, with moments
#: Q = Σ Gm ⟨r²⟩/4 (the Sun's included) and H = Σ 3Gm a⁴/64 (or zero, to leave that term out).
#: An encounter with the distant planet begins DISTANT_REACH au from it.
LOW, HIGH, STEP, FIRST_DIRECT, QUADRUPOLE, HEXADECAPOLE, DISTANT_REACH = range(7)
#: A number of either precision.
Real = Any


class Ellipse(NamedTuple):
    """A distant planet's precessing Kepler orbit. With ``gm`` zero there is no such planet."""

    gm: float = 0.0
    #: The growth of the mean anomaly, in turns a year. It is zero at t = 0.
    rate: float = 0.0
    a: float = 0.0
    e: float = 0.0
    i: float = 0.0
    #: Ω and ω, each in turns at t = 0 and in turns a year.
    node: tuple[float, float] = (0.0, 0.0)
    peri: tuple[float, float] = (0.0, 0.0)


class Forces(NamedTuple):
    """Everything that acts on a particle besides the central mass, in au and years."""

    #: One row for each of the four giants.
    giants: Array
    #: One row for each range of perihelion distances, from the outermost inward.
    zones: Array
    #: Where an encounter with a giant begins.
    reach: float
    #: The fraction of the distance to a planet that one short step covers.
    stride: float
    #: The slow cycles of the giants' orbits, as from ``planets.secular_modes``.
    modes: Array
    #: The Galaxy's pole times √(4πGρ).
    tide: Array
    distant: Ellipse


@inlined
def update_slow_cycles(lanes: Lanes, n: int, forces: Forces, innermost: int) -> None:
    """Sum the modes, to give each lane the giants' eccentricities and tilts at its own time."""
    for giant in range(innermost, 4):
        for part in range(4):
            for k in range(n):
                lanes.slow[giant, part, k] = 0
    for mode in forces.modes:
        giant, part = 2 + int(mode[0]) // 4, int(mode[0]) % 4
        rate, size, first = mode[1], f32(mode[2]), mode[3]
        for k in range(n if giant >= innermost else 0):
            cos, sin = cos_sin(f32(phase(first, rate, lanes.t[k])))
            lanes.slow[giant, part, k] += size * cos
            lanes.slow[giant, part + 1, k] += size * sin


@inlined
def update_ellipse(lanes: Lanes, n: int, orbit: Ellipse) -> None:
    """Give each lane the axes of the distant planet's orbit at its own time."""
    a, b = f32(orbit.a), f32(orbit.a * np.sqrt(1 - orbit.e**2))
    cos_i, sin_i = f32(np.cos(orbit.i)), f32(np.sin(orbit.i))
    for k in range(n):
        cos_node, sin_node = cos_sin(f32(phase(orbit.node[0], orbit.node[1], lanes.t[k])))
        cos, sin = cos_sin(f32(phase(orbit.peri[0], orbit.peri[1], lanes.t[k])))
        lanes.major[0, k] = a * (cos * cos_node - sin * cos_i * sin_node)
        lanes.major[1, k] = a * (cos * sin_node + sin * cos_i * cos_node)
        lanes.major[2, k] = a * sin * sin_i
        lanes.minor[0, k] = -b * (sin * cos_node + cos * cos_i * sin_node)
        lanes.minor[1, k] = -b * (sin * sin_node - cos * cos_i * cos_node)
        lanes.minor[2, k] = b * cos * sin_i


@inlined
def giant_state(slow: Array, k: int, cos: Real, sin: Real, a: Real, motion: Real) -> tuple:
    """A giant's position and velocity for lane k, to first order in its e and i.

    ``cos`` and ``sin`` are of its mean longitude, which grows by ``motion`` radians a year.
    """
    e_cos, e_sin, i_cos, i_sin = slow[0, k], slow[1, k], slow[2, k], slow[3, k]
    x, y, offset = a * cos, a * sin, f32(1.5) * a
    cos2, sin2 = cos * x - f32(0.5) * a, cos * y  # a/2 times those of twice the longitude
    along, across = e_cos * cos2 + e_sin * sin2, e_cos * sin2 - e_sin * cos2
    return (
        x + along - offset * e_cos,
        y + across - offset * e_sin,
        i_cos * y - i_sin * x,
        -motion * (y + f32(2) * across),
        motion * (x + f32(2) * along),
        motion * (i_cos * x + i_sin * y),
    )


@inlined
def guess_anomaly(cos_m: Real, sin_m: Real, e: Real) -> tuple[Real, Real]:
    """cos E and sin E that solve sin(E − M) = e sin E, which is nearly Kepler's equation."""
    scale = f32(1) / np.sqrt(f32(1) + e * e - f32(2) * e * cos_m)
    return (cos_m - e) * scale, sin_m * scale


@inlined
def improve_anomaly(cos: Real, sin: Real, e: Real) -> tuple[Real, Real]:
    """Improve that guess to 10⁻⁴ at e = 0.6, and far better below, with no loop.

    It misses Kepler's equation by arcsin s − s, where s = e sin E. One step of Halley's method
    turns it through a small angle.
    """
    s, slope = e * sin, f32(1) - e * cos
    w = s * s
    miss = s * w * (f32(1 / 6) + w * (f32(3 / 40) + w * (f32(5 / 112) + w * f32(0.04))))
    turn = miss * slope / (f32(0.5) * miss * s - slope * slope)
    keep = f32(1) - f32(0.5) * turn * turn
    return keep * cos - turn * sin, keep * sin + turn * cos


@inlined
def distant_state(lanes: Lanes, k: int, cos: Real, sin: Real, e: Real, motion: Real) -> tuple:
    """The distant planet's position and velocity for lane k.

    ``cos`` and ``sin`` are of its eccentric anomaly, and its mean motion is in radians a year.
    """
    major, minor, toward = lanes.major, lanes.minor, cos - e
    speed = motion / (f32(1) - e * cos)
    back, ahead = speed * sin, speed * cos
    return (
        toward * major[0, k] + sin * minor[0, k],
        toward * major[1, k] + sin * minor[1, k],
        toward * major[2, k] + sin * minor[2, k],
        ahead * minor[0, k] - back * major[0, k],
        ahead * minor[1, k] - back * major[1, k],
        ahead * minor[2, k] - back * major[2, k],
    )


@inlined
def smoothed(d2: Real, reach2: Real) -> tuple[Real, Real]:
    """1/d and 1/d³, continued inside the reach by their Taylor series in d²."""
    outer = max(d2, reach2)
    by_d2 = f32(1) / outer
    by_d, w = np.sqrt(by_d2), (outer - d2) * by_d2
    first = by_d + by_d * w * (f32(1 / 2) + w * (f32(3 / 8) + w * f32(5 / 16)))
    return first, by_d * by_d2 * (f32(1) + w * (f32(3 / 2) + w * f32(15 / 8)))


@inlined
def planet_pull(lanes: Lanes, k: int, h_gm: np.float32) -> None:
    """Add the kick of the planet in the lanes, from W = −Gm (r/d − 1 − x·x_p/r²), with d smoothed.

    The last two terms take off what the central mass already stands for: the planet's mass, and
    the Sun's displacement away from it.
    """
    x, y, z, by_r = lanes.x32[k], lanes.y32[k], lanes.z32[k], lanes.by_r[k]
    px, py, pz = lanes.px[k], lanes.py[k], lanes.pz[k]
    pvx, pvy, pvz = lanes.pvx[k], lanes.pvy[k], lanes.pvz[k]
    direct, dipole = lanes.r32[k] * lanes.by_d3[k], by_r * by_r
    overlap = x * px + y * py + z * pz
    outward = by_r * lanes.by_d[k] + (dipole + dipole) * dipole * overlap - direct
    toward = h_gm * (direct - dipole)
    lanes.outward[k] += h_gm * outward
    lanes.dvx[k] += toward * px
    lanes.dvy[k] += toward * py
    lanes.dvz[k] += toward * pz
    receding = px * pvx + py * pvy + pz * pvz
    lanes.db[k] += toward * (x * pvx + y * pvy + z * pvz) - h_gm * direct * receding


@inlined
def ring_pull(lanes: Lanes, k: int, h_quadrupole: np.float32) -> None:
    """Add the kick of the giants that are averaged into rings, from W = −Q (1/r² − 3z²/r⁴)."""
    z, by_r2 = lanes.z32[k], lanes.by_r[k] * lanes.by_r[k]
    size = (h_quadrupole + h_quadrupole) * by_r2 * by_r2
    lanes.outward[k] += size * (f32(6) * (z * z) * by_r2 - f32(1))
    lanes.dvz[k] -= f32(3) * size * z


@inlined
def ring_correction(lanes: Lanes, k: int, h_hexadecapole: np.float32) -> None:
    """Add the rings' next term, from W = −H (3 − 30u + 35u²)/r⁴ with u = z²/r²."""
    z, by_r2 = lanes.z32[k], lanes.by_r[k] * lanes.by_r[k]
    size, u = h_hexadecapole * by_r2 * by_r2 * by_r2, z * z * by_r2
    lanes.outward[k] += size * (u * (f32(180) - f32(280) * u) - f32(12))
    lanes.dvz[k] += size * z * (f32(140) * u - f32(60))


@inlined
def tide_pull(lanes: Lanes, k: int, h: np.float32, g: tuple[np.float32, ...]) -> None:
    """Add the kick of the Galaxy's disc, from W = r (g·x)²/2."""
    height = g[0] * lanes.x32[k] + g[1] * lanes.y32[k] + g[2] * lanes.z32[k]
    size = h * height
    lanes.outward[k] -= f32(0.5) * size * height * lanes.by_r[k]
    lanes.dvx[k] -= size * lanes.r32[k] * g[0]
    lanes.dvy[k] -= size * lanes.r32[k] * g[1]
    lanes.dvz[k] -= size * lanes.r32[k] * g[2]
