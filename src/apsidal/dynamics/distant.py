"""A planet far beyond Neptune, on a Kepler orbit that the giants make precess."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from apsidal.dynamics.forces import Ellipse
from apsidal.dynamics.planets import GM, YEAR_DAYS, mean_planets
from apsidal.orbits import GM_SUN, Array, Elements, state_from_elements

#: G times the Earth's mass in au³/yr², from the IAU's ratio of the Sun's mass to it.
GM_EARTH = GM_SUN * YEAR_DAYS**2 / 332_946.05


@dataclass(frozen=True)
class DistantPlanet:
    """The mass in Earth masses, a in au, and angles in radians in the giants' plane at t = 0.

    The planet is at perihelion when t = 0.
    """

    mass: float
    a: float
    e: float
    i: float
    node: float = 0.0
    varpi: float = 0.0

    @property
    def gm(self) -> float:
        """G times its mass, in au³/yr²."""
        return self.mass * GM_EARTH

    @property
    def mean_motion(self) -> float:
        """The growth of its mean anomaly, in radians a year."""
        return np.sqrt(GM / self.a**3)

    @property
    def precession(self) -> tuple[float, float]:
        """The rates of Ω and ϖ in radians a year, from the giants' quadrupole."""
        semilatus = self.a * (1 - self.e**2)
        scale = 1.5 * self.mean_motion * mean_planets().quadrupole_inside(4) / (GM * semilatus**2)
        node = -2 * scale * np.cos(self.i)
        return node, node + scale * (5 * np.cos(self.i) ** 2 - 1)

    def orbit(self, t: ArrayLike) -> Elements:
        """Its elements after t years."""
        t, (node_rate, varpi_rate) = np.asarray(t, dtype=float), self.precession
        node, varpi = self.node + node_rate * t, self.varpi + varpi_rate * t
        elements = self.a, self.e, self.i, node, varpi - node, self.mean_motion * t
        return Elements(*np.broadcast_arrays(*elements))

    def state(self, t: ArrayLike) -> Array:
        """Its position (au) and velocity (au/yr) after t years, with shape (..., 6)."""
        return np.concatenate(state_from_elements(self.orbit(t), GM), axis=-1)

    def ellipse(self) -> Ellipse:
        """Its orbit for the fast integrator."""
        node = np.array([self.node, self.precession[0]]) / (2 * np.pi)
        peri = np.array([self.varpi, self.precession[1]]) / (2 * np.pi) - node
        shape = float(self.a), float(self.e), float(self.i)
        rate = self.mean_motion / (2 * np.pi)
        return Ellipse(self.gm, rate, *shape, tuple(node), tuple(peri))
