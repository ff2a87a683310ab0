"""The inner loops of physics 2: eccentric planets, close encounters and the Galaxy's tide.

The drift is that of :mod:`kernel`. Each planet's 1/d is split into a smooth part, which the kick
applies to all lanes at once, and a remainder that vanishes beyond :func:`reach`. The few
clones that come so close follow the remainder one at a time, in short steps, during the drift.
Numba notices edits to this file only: after changing :mod:`kernel`, delete ``__pycache__``.
"""

from functools import partial
from typing import Any

import numpy as np

from apsidal.orbits import Array
from apsidal.stability import kernel
from apsidal.stability.batch import CLOSEST, FARTHEST, LOST, TIME
from apsidal.stability.kernel import LANES, VX, VY, VZ, B, R, Singles, T, X, Y, Z, f32, inlined

#: A short step covers this fraction of the distance to the planet.
STRIDE = 0.3
#: The planets' radius, at which 1/d is softened. There are no collisions.
RADIUS_AU = 1.7e-4
#: Farther out, the tide may yet change a perihelion before the clone reaches it.
INBOUND_AU = 1000.0

# The single-precision array. Each planet has the slots from TURNS on, PLANET apart. SHAPE is four:
# the real and imaginary parts of e exp(iϖ) and of sin i exp(iΩ).
SX, SY, SZ, SR, UX, UY, UZ, DX, DY, DZ, DB, NEAR, AHEAD, BY_R = range(0, 14 * LANES, LANES)
TURNS, PX, PY, PZ, D2, BY_D, BY_D3, XW, DW, SHAPE = range(14 * LANES, 24 * LANES, LANES)
PLANET = SHAPE + 4 * LANES - TURNS
SINGLES, DOUBLES = TURNS + 2 * PLANET, (FARTHEST + 1) * LANES

#: ``rings``, ``modes``, the quadrupole Q, and the Galaxy's pole times √(4πGρ).
Forces = tuple[Array, Array, float, Array]
#: These functions make no arrays, so Numba need not count references, which costs 15%.
uncounted = partial(kernel.compiled, _nrt=False)


def workspace() -> tuple[Array, Singles]:
    """The two arrays, on 64-byte boundaries, so that no vector straddles two cache lines."""
    space = np.zeros(DOUBLES + SINGLES // 2 + 8)
    space = space[-space.ctypes.data % 64 // 8 :]
    return space[:DOUBLES], space[DOUBLES:].view(f32)[:SINGLES]


@inlined
def reach(step: float) -> float:
    """Where an encounter begins, in au: about as far as a prograde clone moves in one step."""
    return max(4.0, 40 * step)


@inlined
def planet(p: Singles, at: int, c: Any, s: Any, a: Any) -> tuple[Any, ...]:
    """Position to first order in e and i, and its derivative by the mean longitude.

    ``c`` and ``s`` are the mean longitude's cosine and sine.
    """
    k, h, q, u = p[at], p[at + LANES], p[at + 2 * LANES], p[at + 3 * LANES]
    x, y, offset = a * c, a * s, f32(1.5) * a
    c2, s2 = c * x - f32(0.5) * a, c * y
    along, across = k * c2 + h * s2, k * s2 - h * c2
    position = x + along - offset * k, y + across - offset * h, q * y - u * x
    return (*position, -(y + across + across), x + along + along, q * x + u * y)


@inlined
def smooth(d2: Any, reach2: Any) -> tuple[Any, Any]:
    """1/d and 1/d³, continued inside the reach by their Taylor series in d²."""
    outer = max(d2, reach2)
    by = f32(1) / np.sqrt(outer)
    w = (outer - d2) * (by * by)
    first = by + by * w * (f32(1 / 2) + w * (f32(3 / 8) + w * f32(5 / 16)))
    return first, by * (by * by) * (f32(1) + w * (f32(3 / 2) + w * f32(15 / 8)))


@inlined
def reshape(s: Array, p: Singles, n: int, modes: Array) -> None:
    """Sum the planets' slow cycles. A mode is a slot, turns a year, amplitude and phase (turns)."""
    for k in range(4 * LANES):
        p[SHAPE + k] = p[SHAPE + PLANET + k] = 0
    for j in range(len(modes)):
        at, rate, size, phase = int(modes[j, 0]), modes[j, 1], f32(modes[j, 2]), modes[j, 3]
        slot = p[SHAPE + at // 4 * PLANET + at % 4 * LANES :]
        for k in range(n):
            turns = phase + rate * s[T + k]
            cos, sin = kernel.cos_sin(f32(turns - np.rint(turns)))
            slot[k], slot[LANES + k] = slot[k] + size * cos, slot[LANES + k] + size * sin


@inlined
def locate(p: Singles, n: int, j: int, rings: Array, step: float) -> None:
    """Find planet j for each lane, and how close the lane may come within one step."""
    a, rate, at = f32(rings[j, 1]), f32(2 * np.pi * rings[j, 2]), j * PLANET
    for k in range(n):
        p[at + PX + k], p[at + PY + k] = kernel.cos_sin(p[at + TURNS + k])
    for k in range(n):
        x, y, z, i = p[SX + k], p[SY + k], p[SZ + k], at + k
        px, py, pz, wx, wy, wz = planet(p, SHAPE + i, p[PX + i], p[PY + i], a)
        dx, dy, dz = x - px, y - py, z - pz
        p[PX + i], p[PY + i], p[PZ + i], p[D2 + i] = px, py, pz, dx * dx + dy * dy + dz * dz
        p[XW + i], p[DW + i] = x * wx + y * wy + z * wz, dx * wx + dy * wy + dz * wz
        # Near a planet d² is convex in time, so its tangent is a lower bound.
        closing = dx * p[UX + k] + dy * p[UY + k] + dz * p[UZ + k] - rate * p[DW + i]
        ahead = p[D2 + i] + f32(2 * step) * p[SR + k] * min(closing, f32(0))
        p[AHEAD + k], p[NEAR + k] = min(p[AHEAD + k], ahead), min(p[NEAR + k], p[D2 + i])
    for k in range(n):
        by_d2 = f32(1) / p[at + D2 + k]
        p[at + BY_D + k] = np.sqrt(by_d2)
        p[at + BY_D3 + k] = p[at + BY_D + k] * by_d2


@inlined
def attraction(p: Singles, k: int, j: int, m: Any, rate: Any) -> tuple[Any, ...]:
    """Planet j's kick, from W = −Gm (r/d − 1 − x·x_p/r²): a multiple of x, a vector, and ΔB."""
    i, by_r = j * PLANET + k, p[BY_R + k]
    px, py, pz = p[PX + i], p[PY + i], p[PZ + i]
    direct, dipole = p[SR + k] * p[BY_D3 + i], by_r * by_r
    dot = p[SX + k] * px + p[SY + k] * py + p[SZ + k] * pz
    along = by_r * p[BY_D + i] + (dipole + dipole) * dipole * dot - direct
    towards, work = m * (direct - dipole), direct * p[DW + i] - dipole * p[XW + i]
    return m * along, towards * px, towards * py, towards * pz, m * rate * work


@inlined
def kick(s: Array, p: Singles, n: int, h: float, forces: Forces, step: float) -> Any:
    """Δv = −h ∇W and ΔB = −h ∂W/∂t. Besides the planets, W = r (g·x)²/2 − Q (1/r² − 3z²/r⁴).

    Returns a bit for each lane that may come within reach of a planet in the next step.
    Several short loops are faster than one long one, whose every line would wait for the last.
    """
    rings, _, quadrupole, g = forces
    rate_u, start_u, rate_n, start_n = rings[0, 2], rings[0, 3], rings[1, 2], rings[1, 3]
    for k in range(n):
        p[SX + k], p[SY + k], p[SZ + k], p[SR + k] = s[X + k], s[Y + k], s[Z + k], s[R + k]
        p[UX + k], p[UY + k], p[UZ + k] = s[VX + k], s[VY + k], s[VZ + k]
        u, v = start_u + rate_u * s[T + k], start_n + rate_n * s[T + k]
        p[TURNS + k], p[TURNS + PLANET + k] = u - np.rint(u), v - np.rint(v)
    for k in range(n):
        p[AHEAD + k], p[BY_R + k] = np.inf, f32(1) / p[SR + k]
    locate(p, n, 0, rings, step)
    locate(p, n, 1, rings, step)
    close, reach2 = np.int64(0), f32(reach(step) ** 2)
    for k in range(n):
        close |= np.int64(p[AHEAD + k] < reach2) << k
    for k in range(n if close else 0):
        if close >> k & 1:
            for i in (k, PLANET + k):
                p[BY_D + i], p[BY_D3 + i] = smooth(p[D2 + i], reach2)
    m_u, m_n = f32(h * rings[0, 0]), f32(h * rings[1, 0])
    n_u, n_n = f32(2 * np.pi * rate_u), f32(2 * np.pi * rate_n)
    q, gx, gy, gz = f32(2 * h * quadrupole), f32(g[0]), f32(g[1]), f32(g[2])
    hx, hy, hz = f32(h * g[0]), f32(h * g[1]), f32(h * g[2])
    for k in range(n):
        x, y, z, by_r = p[SX + k], p[SY + k], p[SZ + k], p[BY_R + k]
        height, by_r2 = gx * x + gy * y + gz * z, by_r * by_r
        ring, tide = q * by_r2 * by_r2, p[SR + k] * height
        along = ring * (f32(6) * (z * z) * by_r2 - f32(1)) - f32(h / 2) * height * height * by_r
        a, b = attraction(p, k, 0, m_u, n_u), attraction(p, k, 1, m_n, n_n)
        along = along + a[0] + b[0]
        p[DX + k] = along * x - tide * hx + a[1] + b[1]
        p[DY + k] = along * y - tide * hy + a[2] + b[2]
        p[DZ + k] = (along - f32(3) * ring) * z - tide * hz + a[3] + b[3]
        p[DB + k] = a[4] + b[4]
    for k in range(n):
        s[VX + k] += p[DX + k]
        s[VY + k] += p[DY + k]
        s[VZ + k] += p[DZ + k]
        s[B + k] += p[DB + k]
    return close


@inlined
def nudge(s: Array, p: Singles, h: float, rings: Array, within: float) -> float:
    """Kick the first lane by what :func:`smooth` leaves out, and return the next short step."""
    r, stride = s[R], np.inf
    for j in range(2):
        gm, a, turns = rings[j, 0], rings[j, 1], rings[j, 3] + rings[j, 2] * s[T]
        if abs(r - a) > 2 * within + 0.1 * a:
            continue
        angle, rate = 2 * np.pi * (turns - np.rint(turns)), 2 * np.pi * rings[j, 2]
        px, py, pz, wx, wy, wz = planet(p, SHAPE + j * PLANET, np.cos(angle), np.sin(angle), a)
        wx, wy, wz = rate * wx, rate * wy, rate * wz
        dx, dy, dz = s[X] - px, s[Y] - py, s[Z] - pz
        d2 = dx * dx + dy * dy + dz * dz + RADIUS_AU**2
        by_d, (first, third) = 1 / np.sqrt(d2), smooth(d2, within**2)
        radial, direct = h * gm * (by_d - first) / r, h * gm * r * (by_d**3 - third)
        s[VX] += radial * s[X] - direct * dx
        s[VY] += radial * s[Y] - direct * dy
        s[VZ] += radial * s[Z] - direct * dz
        s[B] += direct * (dx * wx + dy * wy + dz * wz)
        # The last term shortens the step further where the planet bends the path.
        v2 = (s[VX] - wx) ** 2 + (s[VY] - wy) ** 2 + (s[VZ] - wz) ** 2 + 2000 * gm * by_d
        stride, p[NEAR] = min(stride, STRIDE * np.sqrt(d2 / v2) / r), min(p[NEAR], d2)
    return stride


@uncounted
def encounter(s: Array, p: Singles, step: float, rings: Array) -> None:
    """Take the first lane through one step, with kicks at the Gauss points of each short step.

    It then drifts back along its new orbit, so that the drift of all lanes puts it in place.
    """
    left, stride, node = step, nudge(s, p, 0.0, rings, reach(step)), 0.5 - 12**-0.5
    while left > 0:
        h = stride if stride < left else left
        for part in (node, 1 - 2 * node):
            kernel.drift(s, 1, part * h)
            stride = nudge(s, p, h / 2, rings, reach(step))
        kernel.drift(s, 1, node * h)
        left -= h
    kernel.drift(s, 1, -step)


@uncounted
def steps(s: Array, p: Singles, n: int, forces: Forces, step: float, first: bool) -> None:
    """Give ``n`` lanes a block of kicks, each followed by a drift, or else the ``first`` kick.

    Each kick ends one step and begins the next, so leapfrog begins by undoing half of one.
    """
    n = min(n, LANES)
    for k in range(n):
        s[R + k] = np.sqrt(s[X + k] ** 2 + s[Y + k] ** 2 + s[Z + k] ** 2)
    reshape(s, p, n, forces[1])
    for _ in range(kernel.BLOCK):
        close = kick(s, p, n, -step / 2 if first else step, forces, step)
        if first:
            return
        for k in range(n if close else 0):
            if close >> k & 1:
                encounter(s[k:], p[k:], step, forces[0])
        kernel.drift(s, n, step)


def begin(clones: Array, step: float, forces: Forces) -> Array:
    """Give each of a batch's rows its first kick, in place."""
    s, p = workspace()
    for clone in clones:
        s[:R] = np.repeat(clone[:CLOSEST], LANES)
        steps(s, p, kernel.WIDTH, forces, step, True)
        clone[:CLOSEST] = s[:R:LANES]
    return clones


@uncounted
def has_left(clone: Array, limits: tuple[float, float, float]) -> bool:
    """Note the clone's greatest distance, and say whether it is lost, as in :func:`is_lost`."""
    r = np.sqrt(clone[0] ** 2 + clone[1] ** 2 + clone[2] ** 2)
    clone[FARTHEST] = max(clone[FARTHEST], r)
    return kernel.is_lost(clone, (limits[0], limits[1], limits[2] if r < INBOUND_AU else 0.0))


@uncounted
def run(
    clones: Array, rows: Any, space: Any, until: float, step: float, forces: Forces, limits: Any
) -> None:
    """Step any number of a batch's rows, in place, until each is lost or past ``until``.

    The first ``n`` of ``rows`` are in the lanes. One that is done gives its lane to the last that
    waits, so the vector instructions stay full. A lane holds a whole row, with r for ``CLOSEST``.
    """
    (s, p), left = space, len(rows)
    while left:
        n = min(left, LANES)
        padded = -(-n // kernel.WIDTH) * kernel.WIDTH
        for k in range(padded):
            p[NEAR + k] = np.inf
            for column in range(FARTHEST + 1):
                s[column * LANES + k] = clones[rows[min(k, n - 1)], column]
        done = False
        while not done:
            steps(s, p, padded, forces, step, np.bool_(False))
            for k in range(n):
                s[LOST * LANES + k] = has_left(s[k::LANES], limits)
                done |= (s[LOST * LANES + k] > 0) | (s[T + k] >= until)
        for k in range(n - 1, -1, -1):
            clone = clones[rows[k]]
            s[CLOSEST * LANES + k] = min(clone[CLOSEST], np.sqrt(p[NEAR + k]))
            for column in range(FARTHEST + 1):
                clone[column] = s[column * LANES + k]
            if clone[LOST] or clone[TIME] >= until:
                left -= 1
                rows[k] = rows[left]
