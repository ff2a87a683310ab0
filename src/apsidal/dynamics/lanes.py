"""The fast integrator's workspace, and Kepler motion inside it.

With dt = r ds and B = −(energy) as the momentum conjugate to t, the Hamiltonian is

    Γ = [r (v²/2 + B) − GM] + r R(x, t) = 0        (Mikkola 1997).

:func:`drift` follows the bracket exactly, and a kick follows W = r R exactly. Up to ``LANES``
particles move together. Each quantity is stored for all the lanes side by side, so that Numba
turns a loop over the lanes into vector instructions.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite.ir import FunctionType
from numba import float32
from numba.extending import intrinsic
from numpy.polynomial import Chebyshev, Polynomial

from apsidal.dynamics.compiling import inlined
from apsidal.orbits import Array

f32 = np.float32

LANES = 64
#: Single-precision numbers in the widest vector instruction. Lanes are run in multiples of this.
WIDTH = 16
#: Steps between checks for particles that are lost or have arrived. An orbit takes 40 to 300.
BLOCK = 32

#: The particle's position, velocity, time, B and distance.
_STATE = "x y z vx vy vz t b r"
#: R is under 10⁻³ of the Sun's potential, so a kick needs only single precision, which fits twice
#: as many lanes in an instruction. These are the particle's state again, and 1/r.
_ROUNDED = "x32 y32 z32 vx32 vy32 vz32 r32 by_r"
#: The planet whose pull is being added: its phase in turns, the phase's cosine and sine, and its
#: position and velocity.
_PLANET = "turns cos sin px py pz pvx pvy pvz"
#: The particle's squared distance from that planet, with the smoothed 1/d and 1/d³.
_SEPARATION = "d2 by_d by_d3"
#: The kick so far. The change in velocity is (dvx, dvy, dvz) plus ``outward`` times the position.
_KICK = "outward dvx dvy dvz db"
#: The least d² from any planet so far, a number that is negative if an encounter lies ahead, and
#: the perihelion distance when the block of steps began.
_APPROACH = "nearest2 clearance q"
#: What the particle's zone sets: the step, and the squared reach of the distant planet. Then the
#: kick's Δs, alone and times the rings' two moments and the distant planet's Gm.
_ZONED = "step distant_reach2 h h_quadrupole h_hexadecapole h_distant"
#: How many numbers :func:`series` gives.
TERMS = 10

LAYOUT = np.dtype(
    [(name, np.float64, LANES) for name in _STATE.split()]
    + [
        (name, f32, LANES)
        for names in (_ROUNDED, _PLANET, _SEPARATION, _KICK, _APPROACH, _ZONED)
        for name in names.split()
    ]
    # For each giant, the real and imaginary parts of e exp(iϖ) and then of sin i exp(iΩ).
    + [("slow", f32, (4, 4, LANES))]
    # The distant planet's semimajor axis toward perihelion, and its semiminor axis ahead of that.
    + [("major", f32, (3, LANES)), ("minor", f32, (3, LANES))]
    # The series for the lane's own step.
    + [("series", np.float64, (TERMS, LANES))]
    # For each giant, the kick's Δs times Gm, and a floor for d². Where the lane's zone treats the
    # giant as a ring, the first is zero and the second is vast.
    + [("h_giant", f32, (4, LANES)), ("aside", f32, (4, LANES))]
    # For each giant, its squared reach, which is negative if the lane's orbit stays outside it.
    + [("giant_reach2", f32, (4, LANES))]
    # The row of ``Forces.zones`` that the lane follows.
    + [("zone", np.int64, LANES)]
    # Whether the particle is ready to give up its lane.
    + [("stopped", np.uint8, LANES)]
)
#: A record with the fields of ``LAYOUT``.
Lanes = Any


def workspace() -> Lanes:
    """Empty lanes on a 64-byte boundary, so that no vector straddles two cache lines."""
    space = np.zeros(LAYOUT.itemsize + 64, dtype=np.uint8)
    aligned = space[-space.ctypes.data % 64 :][: LAYOUT.itemsize]
    return aligned.view(LAYOUT).view(np.recarray)[0]


def _lesser(_: Any, first: Any, second: Any) -> Any:
    """The lesser of two single-precision numbers that are not NaN.

    ``x[k] = min(x[k], y)`` compiles to a conditional store, which is very slow on AMD processors.
    """

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = values[0].type
        function_type = FunctionType(kind, [kind, kind])
        function = builder.module.declare_intrinsic("llvm.minnum", [kind], function_type)
        return builder.call(function, values, fastmath=("nnan",))

    return float32(float32, float32), build


lesser: Any = intrinsic(_lesser)


def _polynomial(curve: Callable[[Array], Array]) -> tuple[np.float32, ...]:
    """Six coefficients in u² that follow an even function of u, to about 10⁻⁶, for |u| ≤ 1/2."""
    series = Chebyshev.interpolate(lambda w: curve(w**0.5), 5, (0, 0.25))
    return tuple(series.convert(kind=Polynomial).coef.astype(f32))


# np.sin and np.cos are calls that would stop a loop from being vectorised.
_COS = _polynomial(lambda u: np.cos(2 * np.pi * u))
_SIN = _polynomial(lambda u: 2 * np.pi * np.sinc(2 * u))  # sin(2πu)/u


@inlined
def _horner(c: tuple[np.float32, ...], w: np.float32) -> np.float32:
    return c[0] + w * (c[1] + w * (c[2] + w * (c[3] + w * (c[4] + w * c[5]))))


@inlined
def cos_sin(u: np.float32) -> tuple[np.float32, np.float32]:
    """The cosine and sine of u turns, for |u| ≤ 1/2."""
    return _horner(_COS, u * u), u * _horner(_SIN, u * u)


@inlined
def phase(first: float, rate: float, t: float) -> float:
    """The angle ``first + rate * t``, in turns between −1/2 and 1/2."""
    turns = first + rate * t
    return turns - np.rint(turns)


@inlined
def load(lanes: Lanes, k: int, row: Array) -> None:
    """Put the position, velocity, time and B of a batch's row into lane k."""
    lanes.x[k], lanes.y[k], lanes.z[k] = row[0], row[1], row[2]
    lanes.vx[k], lanes.vy[k], lanes.vz[k] = row[3], row[4], row[5]
    lanes.t[k], lanes.b[k], lanes.nearest2[k] = row[6], row[7], np.inf


@inlined
def store(lanes: Lanes, k: int, row: Array) -> None:
    """Copy lane k back into a batch's row."""
    row[0], row[1], row[2] = lanes.x[k], lanes.y[k], lanes.z[k]
    row[3], row[4], row[5] = lanes.vx[k], lanes.vy[k], lanes.vz[k]
    row[6], row[7] = lanes.t[k], lanes.b[k]


@inlined
def refresh_distances(lanes: Lanes, n: int) -> None:
    """Find r from the position. Between calls, the drift carries it forward without a root."""
    for k in range(n):
        lanes.r[k] = np.sqrt(lanes.x[k] ** 2 + lanes.y[k] ** 2 + lanes.z[k] ** 2)


@inlined
def turn(lanes: Lanes, n: int, first: float, rate: float) -> None:
    """Find the cosine and sine of a planet's phase, at each lane's own time."""
    for k in range(n):
        lanes.turns[k] = phase(first, rate, lanes.t[k])
    for k in range(n):
        lanes.cos[k], lanes.sin[k] = cos_sin(lanes.turns[k])


@inlined
def round_state(lanes: Lanes, n: int) -> None:
    """Copy the state into single precision, for a kick."""
    for k in range(n):  # one loop for all seven would not be vectorised
        lanes.x32[k], lanes.y32[k] = lanes.x[k], lanes.y[k]
    for k in range(n):
        lanes.z32[k], lanes.r32[k] = lanes.z[k], lanes.r[k]
    for k in range(n):
        lanes.vx32[k], lanes.vy32[k], lanes.vz32[k] = lanes.vx[k], lanes.vy[k], lanes.vz[k]


@inlined
def apply_kick(lanes: Lanes, n: int) -> None:
    """Add the finished kick to the state."""
    for k in range(n):
        lanes.vx[k] += lanes.dvx[k]
        lanes.vy[k] += lanes.dvy[k]
        lanes.vz[k] += lanes.dvz[k]
        lanes.b[k] += lanes.db[k]


@inlined
def series(h: float) -> tuple[float, ...]:
    """h and h², and then the coefficients of G₂ and of G₃ in powers of −2B h²."""
    h2, h3 = h * h, h * h * h
    return h, h2, h2 / 2, h2 / 24, h2 / 720, h2 / 40320, h3 / 6, h3 / 120, h3 / 5040, h3 / 362880


@inlined
def set_step(lanes: Lanes, k: int, h: float) -> None:
    """Choose the Δs through which :func:`drift_a_step` moves lane k."""
    lanes.step[k] = h
    for j, term in enumerate(series(h)):
        lanes.series[j, k] = term


@inlined
def drift(lanes: Lanes, k: int, h: float) -> None:
    """Move lane k along its Kepler orbit through Δs = h."""
    _drift(lanes, k, series(h))


@inlined
def drift_a_step(lanes: Lanes, k: int) -> None:
    """Move lane k along its Kepler orbit through its own step."""
    c = lanes.series
    terms = c[0, k], c[1, k], c[2, k], c[3, k], c[4, k], c[5, k], c[6, k], c[7, k], c[8, k], c[9, k]
    _drift(lanes, k, terms)


@inlined
def _drift(lanes: Lanes, k: int, terms: tuple[float, ...]) -> None:
    """Move lane k by the f and g functions, given the :func:`series` for Δs = h.

    G_k = hᵏ c_k(2B h²), where c_k are Stumpff's functions. As s is the universal anomaly, there
    is no Kepler equation to solve: Δt = r h + η G₂ + ζ G₃ is a result, not an input.
    """
    x, y, z, r = lanes.x[k], lanes.y[k], lanes.z[k], lanes.r[k]
    vx, vy, vz, beta = lanes.vx[k], lanes.vy[k], lanes.vz[k], 2 * lanes.b[k]
    h, w = terms[0], beta * terms[1]
    g2 = terms[2] - w * (terms[3] - w * (terms[4] - w * terms[5]))
    g3 = terms[6] - w * (terms[7] - w * (terms[8] - w * terms[9]))
    g1 = h - beta * g3
    pull = 0.5 * (beta + vx * vx + vy * vy + vz * vz)  # GM/r, when Γ = 0 and R = 0
    eta, zeta = x * vx + y * vy + z * vz, r * (pull - beta)
    after = r + eta * g1 + zeta * g2
    f, g, ratio = 1 - pull * g2, r * g1 + eta * g2, pull / after
    f_dot, g_dot = -ratio * g1, 1 - ratio * (r * g2)
    lanes.x[k], lanes.vx[k] = f * x + g * vx, f_dot * x + g_dot * vx
    lanes.y[k], lanes.vy[k] = f * y + g * vy, f_dot * y + g_dot * vy
    lanes.z[k], lanes.vz[k] = f * z + g * vz, f_dot * z + g_dot * vz
    lanes.t[k] += r * h + eta * g2 + zeta * g3
    lanes.r[k] = after
