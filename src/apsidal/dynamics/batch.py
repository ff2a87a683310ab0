"""The state of a few particles, or clones: what an engine is given, and what it gives back."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from apsidal.dynamics.compiling import compiled
from apsidal.dynamics.distant import DistantPlanet
from apsidal.dynamics.planets import GM
from apsidal.orbits import Array

#: The columns of ``Batch.clones`` after x, y, z, vx, vy and vz: the time in years, −(energy), the
#: closest approach seen to any planet (au), 1 for a clone that is lost and, with physics 2,
#: the greatest distance seen (au). With a distant planet, the screen adds the clone's zone.
TIME, BINDING, CLOSEST, LOST, FARTHEST, ZONE = range(6, 12)
#: Farther out, the tide may yet change a perihelion before the clone reaches it.
INBOUND_AU = 1000.0


class Model(Protocol):
    """The settings that an engine reads."""

    @property
    def physics(self) -> int:
        """The version of the forces: 1 or 2."""

    @property
    def h(self) -> float:
        """The step, in yr/au for the screen and in years for MERCURIUS."""

    @property
    def tide(self) -> float:
        """The density of the Galaxy's disc, in solar masses per pc³."""

    @property
    def eject_au(self) -> float:
        """A clone is lost beyond this distance."""

    @property
    def inner_au(self) -> float:
        """A clone is lost when its perihelion is below this distance."""

    @property
    def distant(self) -> DistantPlanet | None:
        """A planet beyond the giants, if there is one."""


@dataclass(frozen=True)
class Batch:
    """Clones, one a row, and the planets that move them, in whatever form the engine keeps them."""

    clones: Array
    planets: Array


def binding(state: Array) -> Array:
    """B = GM/r − v²/2 = GM/2a, for barycentric states of shape (N, 6)."""
    return GM / np.linalg.norm(state[:, :3], axis=1) - np.sum(state[:, 3:6] ** 2, axis=1) / 2


def fresh(state: Array, physics: int = 1) -> Array:
    """The rows of clones that have yet to move."""
    zero = np.zeros(len(state))
    farthest = [np.linalg.norm(state[:, :3], axis=1)] if physics > 1 else []
    return np.column_stack([state, zero, binding(state), zero + np.inf, zero, *farthest])


@compiled
def is_lost(clone: Array, limits: tuple[float, float, float]) -> bool:
    """Given (GM, r_max, q): whether r > r_max, or the orbit comes inside q: L² < 2q (GM − Bq)."""
    x, y, z, vx, vy, vz = clone[0], clone[1], clone[2], clone[3], clone[4], clone[5]
    gm, r_max, q = limits
    r2 = x * x + y * y + z * z
    l2 = r2 * (vx * vx + vy * vy + vz * vz) - (x * vx + y * vy + z * vz) ** 2
    return not (q**2 < r2 < r_max**2 and l2 > 2 * q * (gm - clone[BINDING] * q))


@compiled
def has_left(clone: Array, limits: tuple[float, float, float]) -> bool:
    """Note the clone's greatest distance, and say whether it is lost under physics 2."""
    r = np.sqrt(clone[0] ** 2 + clone[1] ** 2 + clone[2] ** 2)
    clone[FARTHEST] = max(clone[FARTHEST], r)
    return is_lost(clone, (limits[0], limits[1], limits[2] if r < INBOUND_AU else 0.0))
