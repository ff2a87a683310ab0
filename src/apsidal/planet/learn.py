"""Learn a simulated population's density by the book's own logistic regression.

Each simulated orbit is set against the others through the same point, and θ is chosen to pick out
the simulated one as often as possible. With four orbits the regression is multinomial.
"""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.special import log_softmax

from apsidal.geometry import four_orbits
from apsidal.orbits import Array, Elements, mean_from_true
from apsidal.planet.features import LIMITS, Features

#: The spread of the true anomalies at which simulated orbits are "detected", in radians.
ANOMALY_SPREAD = np.radians(45)
#: The number of fits to resampled particles, whose scatter is the Monte Carlo error.
REPLICATES = 32
#: A population with more snapshots than this is thinned before its model is learned.
MOST_SNAPSHOTS = 300_000


def sizes_of(orbit: Elements) -> Array:
    """Rows of a (au), q (au) and i (degrees), which all four orbits through a point share."""
    return np.stack([orbit.a, orbit.q, np.degrees(orbit.i)], axis=-1)


def angles_of(orbit: Elements) -> Array:
    """ϖ, Ω and ω of the four orbits through each of N positions, with shape (4, N, 3)."""
    four = four_orbits(orbit)
    return np.stack([four.varpi, four.node, four.peri], axis=-1)


def within(sizes: Array, limits: Array = LIMITS) -> np.ndarray:
    """Which rows of a, q and i lie inside the limits."""
    return np.all((limits[:, 0] <= sizes) & (sizes <= limits[:, 1]), axis=1)


@dataclass(frozen=True)
class Snapshots:
    """Simulated orbits in the giants' plane, each with a true anomaly. Angles are in radians."""

    particle: Array
    #: a (au), q (au) and i (degrees), shape (N, 3).
    sizes: Array
    delta_varpi: Array
    delta_node: Array
    peri: Array
    anomaly: Array

    @classmethod
    def of(cls, rows: Array, planet_peri: Array, rng: np.random.Generator) -> Self:
        """From rows of a population, and the planet's own ω at the time of each."""
        delta_varpi, delta_node = np.radians(rows[:, 5:7].T)
        anomaly = rng.normal(0, ANOMALY_SPREAD, len(rows))
        peri = planet_peri + delta_varpi - delta_node
        return cls(rows[:, 0].astype(int), rows[:, 2:5], delta_varpi, delta_node, peri, anomaly)

    def __getitem__(self, index: np.ndarray) -> Self:
        return type(self)(*(getattr(self, each.name)[index] for each in fields(self)))

    def harmonics(self, features: Features) -> Array:
        """The harmonics of each orbit and then of its rivals, shape (orbits, N, harmonics)."""
        a, q, i_deg = self.sizes.T
        e = 1 - q / a
        mean_anomaly = mean_from_true(self.anomaly, e)
        orbit = Elements(a, e, np.radians(i_deg), self.delta_node, self.peri, mean_anomaly)
        angles = angles_of(orbit)[: features.orbits]
        # Longitudes so far start from the planet's node. Measure ϖ from its perihelion instead.
        angles[..., 0] += self.delta_varpi - orbit.varpi
        return np.cos(features.phases(angles.astype(np.float32)), dtype=np.float32)


def log_chances(theta: Array, shapes: Array, harmonics: Array) -> Array:
    """The logarithm of each rival orbit's chance, shape (orbits, N).

    θ has shape (knots, harmonics), ``shapes`` (N, knots) and ``harmonics`` (orbits, N, harmonics).
    """
    strengths = shapes @ theta.astype(shapes.dtype)
    return log_softmax(np.einsum("onh,nh->on", harmonics, strengths), axis=0)


def _surprises(theta: Array, shapes: Array, harmonics: Array) -> tuple[Array, Array]:
    """Each rival's harmonics less their expected value under θ, and each rival's chance."""
    chances = np.exp(log_chances(theta, shapes, harmonics))
    return harmonics - np.einsum("on,onh->nh", chances, harmonics), chances


def fit(shapes: Array, harmonics: Array, penalty: Array) -> tuple[Array, Array]:
    """The θ that best picks out the first of the rival orbits, and the curvature there.

    Newton's method maximises the sum of their log chances, less the penalty. The arguments are
    those of :func:`log_chances`. The curvature is for θ laid flat.
    """
    knots, count = shapes.shape[1], harmonics.shape[2]
    theta = np.zeros((knots, count))
    for _ in range(50):
        surprises, chances = _surprises(theta, shapes, harmonics)
        slope = (shapes.T @ surprises[0]).ravel() - penalty @ theta.ravel()
        blocks = np.zeros((knots, count, knots, count))
        for g, h in zip(*np.triu_indices(count), strict=True):
            covariance = np.sum(chances * surprises[..., g] * surprises[..., h], axis=0)
            blocks[:, g, :, h] = blocks[:, h, :, g] = (shapes.T * covariance) @ shapes
        curvature = penalty + blocks.reshape(penalty.shape)
        step = np.linalg.solve(curvature, slope)
        theta += step.reshape(theta.shape)
        if abs(step).max() < 1e-3:
            return theta, curvature
    raise ArithmeticError("the population's fit did not converge")


def _terms(snapshots: Snapshots, features: Features) -> tuple[Array, Array]:
    """The shapes and harmonics, in single precision to halve the memory that they take."""
    return features.shapes(snapshots.sizes).astype(np.float32), snapshots.harmonics(features)


def learn(snapshots: Snapshots, features: Features, rng: np.random.Generator) -> Array:
    """The best θ and then its replicates, with shape (1 + REPLICATES, knots, harmonics).

    One particle's snapshots are not independent, so a replicate reweights whole particles. One
    Newton step from the best fit is enough to follow so small a change.
    """
    shapes, harmonics = _terms(snapshots, features)
    theta, curvature = fit(shapes, harmonics, features.penalty())
    surprise = _surprises(theta, shapes, harmonics)[0][0]
    particles, owner = np.unique(snapshots.particle, return_inverse=True)
    thetas = [theta]
    for extra_weights in rng.standard_normal((REPLICATES, len(particles))):
        extra_weights -= extra_weights.sum() / max(len(particles), 1)
        slope = shapes.T @ (extra_weights[owner, None] * surprise).astype(np.float32)
        thetas.append(theta + np.linalg.solve(curvature, slope.ravel()).reshape(theta.shape))
    return np.array(thetas)


def held_out_gains(snapshots: Snapshots, features: Features) -> Array:
    """Each snapshot's log vote, from a model that was learned from the other half of the particles.

    Its mean is what the model can expect to gain from one object. With no clustering that is zero,
    or a little less.
    """
    shapes, harmonics = _terms(snapshots, features)
    even = snapshots.particle % 2 == 0
    gains = np.zeros(len(even))
    for taught in (even, ~even):
        theta = fit(shapes[taught], harmonics[:, taught], features.penalty())[0]
        gains[~taught] = log_chances(theta, shapes[~taught], harmonics[:, ~taught])[0]
    return gains + np.log(features.orbits)
