"""The fast integrator's loops: a kick, a drift, and short steps through close encounters.

Each planet's 1/d is split into a smooth part, which the kick applies to all lanes at once, and a
remainder that vanishes beyond the planet's reach. The few particles that come so close follow the
remainder one at a time, in short steps, during the drift.

Each lane has the step and forces of its own zone, and no lane's path depends on the others.
"""

from typing import Any

import numpy as np

from apsidal.dynamics.batch import CLOSEST, LOST, TIME, ZONE, has_left
from apsidal.dynamics.compiling import compiled, inlined
from apsidal.dynamics.forces import (
    DISTANT_REACH,
    FIRST,
    FIRST_DIRECT,
    GM,
    HEXADECAPOLE,
    HIGH,
    LOW,
    QUADRUPOLE,
    RADIUS,
    RATE,
    STEP,
    Forces,
    distant_state,
    giant_state,
    guess_anomaly,
    improve_anomaly,
    planet_pull,
    ring_correction,
    ring_pull,
    smoothed,
    tide_pull,
    update_ellipse,
    update_slow_cycles,
)
from apsidal.dynamics.lanes import (
    BLOCK,
    LANES,
    WIDTH,
    Lanes,
    apply_kick,
    cos_sin,
    drift,
    drift_a_step,
    f32,
    lesser,
    load,
    phase,
    refresh_distances,
    round_state,
    set_step,
    store,
    turn,
)
from apsidal.orbits import Array

#: The radius of Neptune, at which every planet's 1/d is softened. There are no collisions.
RADIUS_AU = 1.7e-4
#: A squared distance in au² at which no planet counts as near.
FAR_ASIDE = 1e12


@inlined
def _place(lanes: Lanes, k: int, state: tuple) -> None:
    lanes.px[k], lanes.py[k], lanes.pz[k], lanes.pvx[k], lanes.pvy[k], lanes.pvz[k] = state


@inlined
def _separation(lanes: Lanes, k: int, aside: np.float32) -> tuple:
    """The vector from the planet to the particle, and its square, or ``aside`` if that is more."""
    dx, dy, dz = lanes.x32[k] - lanes.px[k], lanes.y32[k] - lanes.py[k], lanes.z32[k] - lanes.pz[k]
    d2 = max(dx * dx + dy * dy + dz * dz, aside)
    lanes.nearest2[k] = lesser(lanes.nearest2[k], d2)
    return dx, dy, dz, d2


@inlined
def _look_ahead(lanes: Lanes, k: int, reach2: np.float32, aside: np.float32) -> None:
    """Find d², and how close to the planet a straight path would come within the next step."""
    dx, dy, dz, d2 = _separation(lanes, k, aside)
    ux, uy = lanes.vx32[k] - lanes.pvx[k], lanes.vy32[k] - lanes.pvy[k]
    uz = lanes.vz32[k] - lanes.pvz[k]
    speed2 = ux * ux + uy * uy + uz * uz
    closing = max(-(dx * ux + dy * uy + dz * uz), f32(0))
    years = min(closing / speed2, lanes.step[k] * lanes.r32[k])
    least2 = d2 + years * (years * speed2 - closing - closing)
    lanes.d2[k] = d2
    lanes.clearance[k] = lesser(lanes.clearance[k], least2 - reach2)


@inlined
def _outer_edge(forces: Forces, j: int) -> float:
    """The greatest distance from the Sun at which a particle can be within reach of giant j."""
    return 1.1 * forces.giants[j, RADIUS] + forces.reach


@inlined
def _giant_pull(lanes: Lanes, n: int, j: int, forces: Forces, deepest: float) -> None:
    """Add the smooth pull of giant j. No lane has a perihelion below ``deepest``.

    Several short loops are faster than one long one, whose every line would wait for the last.
    """
    giant, slow = forces.giants[j], lanes.slow[j]
    a, motion = f32(giant[RADIUS]), f32(2 * np.pi * giant[RATE])
    turn(lanes, n, giant[FIRST], giant[RATE])
    for k in range(n):
        _place(lanes, k, giant_state(slow, k, lanes.cos[k], lanes.sin[k], a, motion))
    if deepest < _outer_edge(forces, j):
        reach2 = lanes.giant_reach2[j]
        for k in range(n):
            _look_ahead(lanes, k, reach2[k], lanes.aside[j, k])
        for k in range(n):
            lanes.by_d[k], lanes.by_d3[k] = smoothed(lanes.d2[k], reach2[k])
    else:
        for k in range(n):
            by_d2 = f32(1) / _separation(lanes, k, lanes.aside[j, k])[3]
            lanes.by_d[k] = np.sqrt(by_d2)
            lanes.by_d3[k] = lanes.by_d[k] * by_d2
    for k in range(n):
        planet_pull(lanes, k, lanes.h_giant[j, k])


@inlined
def _distant_pull(lanes: Lanes, n: int, forces: Forces) -> None:
    """Add the smooth pull of the distant planet."""
    distant = forces.distant
    e, motion = f32(distant.e), f32(2 * np.pi * distant.rate)
    turn(lanes, n, 0.0, distant.rate)
    for k in range(n):
        lanes.cos[k], lanes.sin[k] = guess_anomaly(lanes.cos[k], lanes.sin[k], e)
    for k in range(n):
        lanes.cos[k], lanes.sin[k] = improve_anomaly(lanes.cos[k], lanes.sin[k], e)
    for k in range(n):
        _place(lanes, k, distant_state(lanes, k, lanes.cos[k], lanes.sin[k], e, motion))
    for k in range(n):
        _look_ahead(lanes, k, lanes.distant_reach2[k], f32(0))
    for k in range(n):
        lanes.by_d[k], lanes.by_d3[k] = smoothed(lanes.d2[k], lanes.distant_reach2[k])
    for k in range(n):
        planet_pull(lanes, k, lanes.h_distant[k])


@inlined
def _kick(lanes: Lanes, n: int, forces: Forces, innermost: int, deepest: float) -> None:
    """Kick ``n`` lanes, and note which may meet a planet in their next step.

    No lane feels a giant before ``innermost`` directly, or has a perihelion below ``deepest``.
    """
    round_state(lanes, n)
    tide = f32(forces.tide[0]), f32(forces.tide[1]), f32(forces.tide[2])
    for k in range(n):
        lanes.by_r[k], lanes.clearance[k] = f32(1) / lanes.r32[k], np.inf
        lanes.outward[k] = lanes.dvx[k] = lanes.dvy[k] = lanes.dvz[k] = lanes.db[k] = 0
        ring_pull(lanes, k, lanes.h_quadrupole[k])
    for k in range(n if forces.distant.gm else 0):
        ring_correction(lanes, k, lanes.h_hexadecapole[k])
    for k in range(n if tide[2] else 0):
        tide_pull(lanes, k, lanes.h[k], tide)
    for j in range(innermost, 4):
        _giant_pull(lanes, n, j, forces, deepest)
    if forces.distant.gm:
        _distant_pull(lanes, n, forces)
    for k in range(n):
        lanes.dvx[k] += lanes.outward[k] * lanes.x32[k]
        lanes.dvy[k] += lanes.outward[k] * lanes.y32[k]
        lanes.dvz[k] += lanes.outward[k] * lanes.z32[k]
    apply_kick(lanes, n)


@inlined
def _remainder(lanes: Lanes, k: int, h: float, gm: float, reach: float, planet: tuple) -> float:
    """Kick lane k by what the smoothing leaves out of one planet. Returns the Δs to reach it."""
    px, py, pz, pvx, pvy, pvz = planet
    x, y, z, r = lanes.x[k], lanes.y[k], lanes.z[k], lanes.r[k]
    dx, dy, dz = x - px, y - py, z - pz
    d2 = dx * dx + dy * dy + dz * dz + RADIUS_AU**2
    by_d, (smooth_by_d, smooth_by_d3) = 1 / np.sqrt(d2), smoothed(d2, reach * reach)
    outward, direct = h * gm * (by_d - smooth_by_d) / r, h * gm * r * (by_d**3 - smooth_by_d3)
    lanes.vx[k] += outward * x - direct * dx
    lanes.vy[k] += outward * y - direct * dy
    lanes.vz[k] += outward * z - direct * dz
    lanes.b[k] += direct * (dx * pvx + dy * pvy + dz * pvz)
    lanes.nearest2[k] = min(lanes.nearest2[k], d2)
    speed2 = (lanes.vx[k] - pvx) ** 2 + (lanes.vy[k] - pvy) ** 2 + (lanes.vz[k] - pvz) ** 2
    bending = 2000 * gm * by_d  # shortens the step further where the planet bends the path
    return np.sqrt(d2 / (speed2 + bending)) / r


@inlined
def _nudge(lanes: Lanes, k: int, h: float, forces: Forces) -> float:
    """Give lane k the remainder of every planet that may be near. Returns the next short step."""
    r, t, soonest = lanes.r[k], lanes.t[k], np.inf
    zone = forces.zones[lanes.zone[k]]
    for j in range(int(zone[FIRST_DIRECT]), 4):
        giant = forces.giants[j]
        a, motion = giant[RADIUS], 2 * np.pi * giant[RATE]
        if abs(r - a) < 2 * forces.reach + 0.1 * a:
            cos, sin = cos_sin(phase(giant[FIRST], giant[RATE], t))
            state = giant_state(lanes.slow[j], k, cos, sin, a, motion)
            soonest = min(soonest, _remainder(lanes, k, h, giant[GM], forces.reach, state))
    distant, reach = forces.distant, zone[DISTANT_REACH]
    if distant.gm and abs(r - distant.a) < 2 * reach + distant.e * distant.a:
        cos, sin = cos_sin(phase(0.0, distant.rate, t))
        cos, sin = guess_anomaly(cos, sin, distant.e)
        cos, sin = improve_anomaly(cos, sin, distant.e)
        state = distant_state(lanes, k, cos, sin, distant.e, 2 * np.pi * distant.rate)
        soonest = min(soonest, _remainder(lanes, k, h, distant.gm, reach, state))
    return forces.stride * soonest


@inlined
def _encounter(lanes: Lanes, k: int, forces: Forces) -> None:
    """Take lane k through one step, with kicks at the two Gauss points of each short step.

    It then drifts back along its new orbit, so that the drift of all lanes puts it in place.
    """
    step = forces.zones[lanes.zone[k], STEP]
    left, stride, node = step, _nudge(lanes, k, 0.0, forces), 0.5 - 12**-0.5
    while left > 0:
        h = stride if stride < left else left
        for part in (node, 1 - 2 * node):
            drift(lanes, k, part * h)
            stride = _nudge(lanes, k, h / 2, forces)
        drift(lanes, k, node * h)
        left -= h
    drift(lanes, k, -step)


@inlined
def _least_perihelion(lanes: Lanes, n: int) -> float:
    """Find each lane's perihelion distance, and return the smallest."""
    for k in range(n):
        speed2 = lanes.vx[k] ** 2 + lanes.vy[k] ** 2 + lanes.vz[k] ** 2
        radial = lanes.x[k] * lanes.vx[k] + lanes.y[k] * lanes.vy[k] + lanes.z[k] * lanes.vz[k]
        gm, l2 = lanes.r[k] * (lanes.b[k] + speed2 / 2), lanes.r[k] ** 2 * speed2 - radial**2
        lanes.q[k] = l2 / (gm + np.sqrt(abs(gm * gm - 2 * lanes.b[k] * l2)))
    least = np.inf
    for k in range(n):
        least = min(least, lanes.q[k])
    return least


@inlined
def _update_reaches(lanes: Lanes, n: int, forces: Forces) -> None:
    """Let each lane's own perihelion say which giants it can meet, so that its company cannot."""
    reach2 = f32(forces.reach * forces.reach)
    for j in range(4):
        edge = _outer_edge(forces, j)
        for k in range(n):
            lanes.giant_reach2[j, k] = reach2 if lanes.q[k] < edge else f32(-FAR_ASIDE)


@inlined
def _steps(lanes: Lanes, n: int, forces: Forces, innermost: int, first: bool) -> None:
    """Give ``n`` lanes a block of kicks, each followed by a drift, or else the ``first`` kick."""
    n = min(n, LANES)  # tells the compiler that the quantities cannot overlap
    refresh_distances(lanes, n)
    update_slow_cycles(lanes, n, forces, innermost)
    if forces.distant.gm:
        update_ellipse(lanes, n, forces.distant)
    deepest = _least_perihelion(lanes, n)
    _update_reaches(lanes, n, forces)
    for _ in range(BLOCK):
        _kick(lanes, n, forces, innermost, deepest)
        if first:
            return
        meeting = False
        for k in range(n):
            meeting |= lanes.clearance[k] < 0
        for k in range(n if meeting else 0):
            if lanes.clearance[k] < 0:
                _encounter(lanes, k, forces)
        for k in range(n):
            drift_a_step(lanes, k)


@inlined
def _seat(lanes: Lanes, k: int, clone: Array, forces: Forces, first: bool) -> int:
    """Put a clone in lane k with its zone's forces. Returns the first giant that pulls directly.

    Each kick ends one step and begins the next, so the ``first`` undoes half of one.
    """
    load(lanes, k, clone)
    lanes.zone[k] = int(clone[ZONE]) if len(clone) > ZONE else 0
    zone = forces.zones[lanes.zone[k]]
    set_step(lanes, k, zone[STEP])
    h = -zone[STEP] / 2 if first else zone[STEP]
    lanes.h[k] = h
    lanes.h_quadrupole[k] = h * zone[QUADRUPOLE]
    lanes.h_hexadecapole[k] = h * zone[HEXADECAPOLE]
    lanes.h_distant[k] = h * forces.distant.gm
    lanes.distant_reach2[k] = zone[DISTANT_REACH] * zone[DISTANT_REACH]
    for j in range(4):
        direct = j >= zone[FIRST_DIRECT]
        lanes.h_giant[j, k] = h * forces.giants[j, GM] if direct else 0.0
        lanes.aside[j, k] = 0.0 if direct else FAR_ASIDE
    return int(zone[FIRST_DIRECT])


@inlined
def _zone_change(lanes: Lanes, k: int, forces: Forces, gm: float) -> int:
    """1 or −1 if lane k belongs in the next zone inward or outward, and otherwise 0.

    It changes only when it is far out (r > a), where the zones' forces agree best.
    """
    zone = forces.zones[lanes.zone[k]]
    if 2 * abs(lanes.b[k]) * lanes.r[k] <= gm:
        return 0
    return int(lanes.q[k] < zone[LOW]) - int(lanes.q[k] > zone[HIGH])


@inlined
def _must_stop(lanes: Lanes, k: int, clone: Array, forces: Forces, limits: Any, due: float) -> bool:
    """Bring the row of lane k up to date, and say whether it gives up its lane."""
    clone[LOST] = has_left(clone, limits)
    change = _zone_change(lanes, k, forces, limits[0])
    if change:
        clone[ZONE] += change
    return change != 0 or clone[LOST] > 0 or clone[TIME] >= due


@compiled
def run(
    clones: Array,
    rows: Any,
    lanes: Lanes,
    until: Array,
    forces: Forces,
    limits: Any,
    spare: int,
    first: bool,
) -> None:
    """Step a batch's ``rows``, in place, until no more than ``spare`` of them are still going.

    A row stops when it is lost, is past its own time in ``until``, or changes its zone. The first
    rows go into the lanes, and one that stops gives its lane to the last that waits, so the vector
    instructions stay full. ``limits`` is GM, the greatest distance and the least perihelion. With
    ``first``, each row is given only the kick with which leapfrog begins.
    """
    left = len(rows)
    while left > spare:
        n = min(left, LANES)
        padded = -(-n // WIDTH) * WIDTH
        innermost = 4
        for k in range(padded):
            clone = clones[rows[min(k, n - 1)]]
            innermost = min(innermost, _seat(lanes, k, clone, forces, first))
        stopped = False
        while not stopped:
            _steps(lanes, padded, forces, innermost, first)
            for k in range(n):
                clone = clones[rows[k]]
                store(lanes, k, clone)
                due = until[rows[k]]
                lanes.stopped[k] = first or _must_stop(lanes, k, clone, forces, limits, due)
                stopped |= lanes.stopped[k] > 0
        for k in range(n - 1, -1, -1):
            clone = clones[rows[k]]
            if not first:
                clone[CLOSEST] = min(clone[CLOSEST], np.sqrt(lanes.nearest2[k]))
            if lanes.stopped[k]:
                left -= 1
                rows[k] = rows[left]
