"""The kick and loops of physics 1: circular, softened Uranus and Neptune, and no tide.

Runs begun with it must resume to the last bit, so the order of its arithmetic cannot change.
"""

from typing import Any

import numpy as np

from apsidal.dynamics.batch import CLOSEST, LOST, TIME, is_lost
from apsidal.dynamics.compiling import compiled, inlined
from apsidal.dynamics.forces import FIRST, GM, RADIUS, RATE
from apsidal.dynamics.lanes import (
    BLOCK,
    LANES,
    WIDTH,
    Lanes,
    apply_kick,
    drift,
    f32,
    lesser,
    load,
    refresh_distances,
    round_state,
    store,
    turn,
)
from apsidal.orbits import Array

#: Encounters closer than this cannot be resolved, so the planets are softened on this scale.
SOFTENING_AU = 0.4


@inlined
def _kick(lanes: Lanes, n: int, h: float, rings: Array, quadrupole: float) -> None:
    """Δv = −h ∇W and ΔB = −h ∂W/∂t, where, with d = |x − x_p| for Uranus (u) and Neptune (n),

    W = −Σ Gm (r/d − 1 − x·x_p/r²) − Q (1/r² − 3z²/r⁴).
    """
    uranus, neptune = rings[0], rings[1]
    m_u, m_n, q = f32(h * uranus[GM]), f32(h * neptune[GM]), f32(h * quadrupole)
    a_u, a_n = f32(uranus[RADIUS]), f32(neptune[RADIUS])
    n_u, n_n = f32(2 * np.pi * uranus[RATE]), f32(2 * np.pi * neptune[RATE])
    one, two, soft = f32(1), f32(2), f32(SOFTENING_AU**2)
    round_state(lanes, n)
    turn(lanes, n, uranus[FIRST], uranus[RATE])
    for k in range(n):
        lanes.px[k], lanes.py[k] = lanes.cos[k], lanes.sin[k]
    turn(lanes, n, neptune[FIRST], neptune[RATE])
    for k in range(n):
        x, y, z, r = lanes.x32[k], lanes.y32[k], lanes.z32[k], lanes.r32[k]
        x_u, y_u = a_u * lanes.px[k], a_u * lanes.py[k]
        x_n, y_n = a_n * lanes.cos[k], a_n * lanes.sin[k]
        dot_u, dot_n = x * x_u + y * y_u, x * x_n + y * y_n
        d2_u = r * r + (a_u * a_u + soft) - two * dot_u
        d2_n = r * r + (a_n * a_n + soft) - two * dot_n
        by_r, by_u, by_n = one / r, one / np.sqrt(d2_u), one / np.sqrt(d2_n)
        by_r2 = by_r * by_r
        by_r4 = by_r2 * by_r2
        cube_u, cube_n = r * by_u * (by_u * by_u), r * by_n * (by_n * by_n)
        along_u, along_n = m_u * (cube_u - by_r2), m_n * (cube_n - by_r2)
        radial = (
            m_u * (by_r * by_u - cube_u + two * by_r4 * dot_u)
            + m_n * (by_r * by_n - cube_n + two * by_r4 * dot_n)
            + q * by_r4 * (f32(12) * z * z * by_r2 - two)
        )
        lanes.dvx[k] = radial * x + along_u * x_u + along_n * x_n
        lanes.dvy[k] = radial * y + along_u * y_u + along_n * y_n
        lanes.dvz[k] = (radial - f32(6) * q * by_r4) * z
        lanes.db[k] = n_u * along_u * (y * x_u - x * y_u) + n_n * along_n * (y * x_n - x * y_n)
        lanes.nearest2[k] = lesser(lanes.nearest2[k], min(d2_u, d2_n))
    apply_kick(lanes, n)


@compiled
def _steps(
    lanes: Lanes, n: int, count: int, h_drift: float, h_kick: float, rings: Array, q: float
) -> None:
    """Give the first ``n`` lanes ``count`` drifts, each followed by a kick."""
    n = min(n, LANES)
    refresh_distances(lanes, n)
    for _ in range(count):
        for k in range(n):
            drift(lanes, k, h_drift)
        _kick(lanes, n, h_kick, rings, q)


@compiled
def begin(clones: Array, lanes: Lanes, h: float, rings: Array, q: float) -> None:
    """Give each row the half kick with which leapfrog begins, in place."""
    for clone in clones:
        for k in range(WIDTH):
            load(lanes, k, clone)
        _steps(lanes, np.int64(WIDTH), np.int64(1), 0.0, h / 2, rings, q)
        store(lanes, 0, clone)


@compiled
def run(clones: Array, lanes: Lanes, until: float, h: float, model: Any, limits: Any) -> None:
    """Step at most ``LANES`` rows, in place, until each is lost or past ``until``.

    Every lane runs until the last is done, but a row that is done is no longer updated.
    """
    (rings, q), n = model, len(clones)
    padded, left = -(-n // WIDTH) * WIDTH, n
    for k in range(padded):
        load(lanes, k, clones[min(k, n - 1)])
    while left:
        _steps(lanes, padded, np.int64(BLOCK), h, h, rings, q)
        for k in range(n):
            clone = clones[k]
            if not clone[LOST] and clone[TIME] < until:
                store(lanes, k, clone)
                nearest = np.sqrt(max(lanes.nearest2[k] - SOFTENING_AU**2, 0.0))
                clone[CLOSEST], clone[LOST] = min(clone[CLOSEST], nearest), is_lost(clone, limits)
                left -= clone[LOST] > 0 or clone[TIME] >= until
