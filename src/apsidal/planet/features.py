"""The terms from which a population's density is built: log f = Σ θ × shape × harmonic.

A shape depends on a, q and i, which all the orbits through one point share. A harmonic depends on
the way that an orbit is turned, which they do not share.
"""

import math
from dataclasses import dataclass

import numpy as np

from apsidal.orbits import Array

#: The least and greatest a (au), q (au) and i (degrees) that a model of one of our runs describes.
LIMITS = np.array([[150, 1200], [30, 100], [0, 60]])


@dataclass(frozen=True)
class Features:
    """A choice of terms. The default was picked on simulations: ``scripts/planet_features.py``."""

    #: The clustering is piecewise linear in log a, log q and i, with this many knots in each.
    knots: tuple[int, int, int] = (5, 3, 3)
    #: The number of harmonics of ϖ − ϖ₉.
    orders: int = 2
    #: Whether sines join the cosines. Only the planet's tilt breaks the mirror symmetry.
    sines: bool = True
    #: Whether there are terms in the orbit's own argument of perihelion, ω.
    argument: bool = False
    #: The penalty on θ², and on the squared differences between neighbouring knots.
    ridge: float = 0.3
    smoothing: float = 1.5
    #: Whether there are terms in Ω − Ω₉. An orbit is then set against three others, and not one.
    node: bool = False
    #: The first and last knots in a (au), q (au) and i (degrees).
    span: tuple[tuple[float, float], ...] = tuple(map(tuple, LIMITS.tolist()))

    def __post_init__(self) -> None:
        # A stored model gives lists, which could not serve as a dictionary's key.
        object.__setattr__(self, "knots", tuple(self.knots))
        object.__setattr__(self, "span", tuple(map(tuple, self.span)))

    @property
    def orbits(self) -> int:
        """How many of the four orbits through an object's position are compared."""
        return 4 if self.node else 2

    def shapes(self, sizes: Array) -> Array:
        """Each knot's weight, shape (N, knots), for rows of a (au), q (au) and i (degrees)."""
        weights = np.ones((len(sizes), 1))
        both = np.vstack([np.transpose(self.span), sizes]).astype(float)
        both[:, :2] = np.log(both[:, :2])
        for column, count in zip(both.T, self.knots, strict=True):
            place = np.interp(column[2:], column[:2], [0, count - 1])
            tents = np.maximum(1 - abs(place[:, None] - np.arange(count)), 0)
            weights = np.einsum("nj,nk->njk", weights, tents).reshape(-1, weights.shape[1] * count)
        return weights

    @property
    def multiples(self) -> Array:
        """The multiples of ϖ − ϖ₉, Ω − Ω₉ and ω in each harmonic, with shape (harmonics, 3)."""
        rows = [(order, 0, 0) for order in range(1, self.orders + 1)]
        if self.argument:
            rows += [(order, 0, -2) for order in (0, 1, 2)]
        if self.node:
            rows += [(0, 1, 0)]
        return np.array(2 * rows if self.sines else rows, dtype=float)

    def phases(self, angles: Array) -> Array:
        """The angles whose cosines are the harmonics, along the last axis.

        The last axis of ``angles`` holds ϖ − ϖ₉, Ω − Ω₉ and ω, in radians. The second half of the
        harmonics are sines, and a sine is a cosine that lags by a quarter of a turn.
        """
        phases = angles @ self.multiples.T
        if self.sines:
            phases[..., len(self.multiples) // 2 :] -= np.pi / 2
        return phases

    def penalty(self) -> Array:
        """The matrix P in the penalty θᵀPθ/2, for θ of shape (knots, harmonics) laid flat."""
        knots = np.eye(math.prod(self.knots)).reshape(-1, *self.knots)
        steps = np.hstack([np.diff(knots, axis=k).reshape(len(knots), -1) for k in (1, 2, 3)])
        one = self.ridge * np.eye(len(knots)) + self.smoothing * steps @ steps.T
        return np.kron(one, np.eye(len(self.multiples))).astype(float)


#: The terms of the model over four orbits, in which the orbital poles count too.
WITH_POLES = Features(knots=(4, 2, 3), node=True)
