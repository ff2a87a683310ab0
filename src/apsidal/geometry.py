"""Where each object was when it was detected, and the other orbits that would put it there.

Reversing an object's radial velocity gives the paper's other solution. Reversing its northward
velocity gives a third orbit through the same point, and reversing both gives a fourth.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from apsidal._support.units import check_shapes, plain
from apsidal.orbits import Array, Elements, advance, distance, orbit_axes, true_anomaly, turn

#: An orbit tilted by less than this, in radians, counts as lying in a plane. It is 0.06°, which
#: covers the tilt that the move to the barycentre gives to orbits that were entered as coplanar.
COPLANAR = 1e-3


@dataclass(frozen=True)
class Detections:
    """Where objects were when they were detected, and the two perihelia that each could have.

    Vectors have shape (..., N, 2) in 2D and (..., N, 3) in 3D, and the other fields (..., N).
    """

    #: r̂, the unit vector toward the object.
    position: Array
    #: Ĵ × r̂, the unit vector at right angles to r̂ in the direction of motion.
    ahead: Array
    #: The true anomaly ν in radians, negative for an inbound object.
    anomaly: Array
    #: r, in au.
    distance: Array

    def _solution(self, sign: int) -> Array:
        nu = self.anomaly[..., None]
        return self.position * np.cos(nu) + sign * self.ahead * np.sin(nu)

    @property
    def observed(self) -> Array:
        """The object's perihelion direction, ê = r̂ cos ν − (Ĵ × r̂) sin ν."""
        return self._solution(-1)

    @property
    def other(self) -> Array:
        """The perihelion direction that it would have with its radial velocity reversed."""
        return self._solution(+1)

    @property
    def contrast(self) -> Array:
        """d = ê_observed − ê_other = −2 sin ν (Ĵ × r̂): all that the conditional fit needs."""
        sin = _snapped(np.sin(self.anomaly))
        return -2 * sin[..., None] * self.ahead


def _snapped(value: Array) -> Array:
    """A sine or cosine with rounding errors about zero removed: sin π is 1e-16 in a computer."""
    return np.where(np.abs(value) < 1e-12, 0.0, value)


def unit_vector(longitude: ArrayLike, latitude: ArrayLike | None = None) -> Array:
    """Make unit vectors from ecliptic angles.

    Parameters
    ----------
    longitude : array
        In radians.
    latitude : array, optional
        In radians. It broadcasts with ``longitude``.

    Returns
    -------
    array
        Shape (..., 2) on the circle, or (..., 3) on the sphere if there is a latitude.
    """
    longitude = plain(longitude, "rad", "longitude")
    if latitude is None:
        return np.stack([np.cos(longitude), np.sin(longitude)], axis=-1)
    lon, lat = np.broadcast_arrays(longitude, plain(latitude, "rad", "latitude"))
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def longitude_of(vector: Array) -> Array:
    """Find the ecliptic longitude of vectors.

    Parameters
    ----------
    vector : array, shape (..., 2) or (..., 3)
        Of any length, in any unit.

    Returns
    -------
    array, shape (...)
        In radians, from 0 to 2π.
    """
    return np.arctan2(vector[..., 1], vector[..., 0]) % (2 * np.pi)


def latitude_of(vector: Array) -> Array:
    """The ecliptic latitude of a 3D vector, in radians."""
    return np.arctan2(vector[..., 2], np.hypot(vector[..., 0], vector[..., 1]))


def on_circle(longitude: Array, anomaly: Array, distance: Array) -> Detections:
    """2D detections: prograde objects in the ecliptic at longitudes λ."""
    position = unit_vector(longitude)
    anomaly, distance = plain(anomaly, "rad", "anomaly"), plain(distance, "au", "distance")
    return Detections(position, position[..., ::-1] * [-1, 1], anomaly, distance)


def detect(orbit: Elements, epoch_jd: ArrayLike, jd: ArrayLike, dims: int = 3) -> Detections:
    """Place orbits at their detection dates, by two-body motion from their epochs.

    The two perihelia that fit each position are the paper's Eq. (7) in 2D and Eq. (19) in 3D.

    Parameters
    ----------
    orbit : Elements
        Barycentric orbits, shape (..., N).
    epoch_jd, jd : array
        The Julian dates of the elements and of the detections. They broadcast with ``orbit``.
    dims : {2, 3}
        With 2, each orbit is laid flat in the ecliptic: ϖ = Ω + ω and λ = ϖ + ν.

    Returns
    -------
    Detections
        Its ``contrast`` is what the conditional fit takes.

    Raises
    ------
    ValueError
        If an orbit is not bound, the shapes do not match, or ``dims`` is not 2 or 3.

    Examples
    --------
    A quarter turn past perihelion, the two possible perihelia are opposite each other.

    >>> orbit = Elements(a=300, e=0, i=0, node=0, peri=0, mean_anomaly=np.pi / 2)
    >>> seen = detect(orbit, epoch_jd=2460000, jd=2460000, dims=2)
    >>> print(seen.observed[0], seen.other[0], seen.contrast[0])
    1.0 -1.0 2.0
    """
    if dims not in (2, 3):
        raise ValueError(f"dims must be 2 or 3, not {dims!r}")
    epoch_jd, jd = plain(epoch_jd, "d", "epoch_jd"), plain(jd, "d", "jd")
    check_shapes(orbits=orbit.mean_anomaly, epoch_jd=epoch_jd, jd=jd)
    nu = true_anomaly(advance(orbit, jd - epoch_jd).mean_anomaly, orbit.e)
    r = distance(orbit.a, orbit.e, nu)
    if dims == 2:
        return on_circle(orbit.varpi + nu, nu, r)
    toward, pole = orbit_axes(orbit)
    position = turn(toward, pole, nu)
    return Detections(position, np.cross(pole, position), nu, r)


def common_pole(pole: Array, tolerance: float = COPLANAR) -> Array | None:
    """The pole of a plane that holds every orbit to within ``tolerance`` radians, if there is one.

    A 3D fit would read such small tilts as a signal with an enormous κ.
    """
    for candidate in (np.array([0.0, 0.0, 1.0]), pole[0]):
        if np.all(np.linalg.norm(np.cross(pole, candidate), axis=-1) < tolerance):
            return candidate
    return None


@dataclass(frozen=True)
class Plane:
    """A reference plane, from which inclinations, nodes and arguments of perihelion are measured.

    Longitudes in it run along the ecliptic as far as its node, and then along the plane itself.
    For a small tilt they are therefore almost ecliptic longitudes.

    Parameters
    ----------
    i, node : float
        Its tilt to the ecliptic and the ecliptic longitude of its ascending node, in radians.
    """

    i: float
    node: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, float(plain(value, "rad", name)))

    @property
    def axes(self) -> Array:
        """Its x, y and z axes in ecliptic coordinates, as the rows of a 3 × 3 matrix."""
        ascending = unit_vector(self.node, 0.0)
        pole = turn(np.array([0.0, 0.0, 1.0]), ascending, self.i)
        x = turn(ascending, pole, -self.node)
        return np.array([x, np.cross(pole, x), pole])


ECLIPTIC = Plane(0.0, 0.0)
#: The invariable plane, at right angles to the planets' angular momentum, which is the giants'.
GIANTS_PLANE = Plane(np.radians(1.578), np.radians(107.58))


def in_plane(orbit: Elements, plane: Plane = GIANTS_PLANE) -> Elements:
    """Measure the angles of ecliptic orbits from another plane.

    Parameters
    ----------
    orbit : Elements
        Orbits of any shape, with angles measured from the ecliptic.
    plane : Plane
        The new reference plane. The default is the giant planets'.

    Returns
    -------
    Elements
        The same orbits with new i, Ω and ω. The node of an orbit that lies in the plane is
        arbitrary, but ω is measured from it, so the perihelion is still in the right place.

    Examples
    --------
    >>> orbit = Elements(a=300, e=0.8, i=0.3, node=1.0, peri=2.0, mean_anomaly=0.0)
    >>> print(in_plane(orbit, Plane(i=0.1, node=1.0)).i.round(3))
    0.2
    """
    toward, pole = (vector @ plane.axes.T for vector in orbit_axes(orbit))
    i = np.pi / 2 - latitude_of(pole)
    node = (longitude_of(pole) + np.pi / 2) % (2 * np.pi)
    ascending = unit_vector(node, 0.0)
    peri = np.arctan2(np.vecdot(toward, np.cross(pole, ascending)), np.vecdot(toward, ascending))
    return replace(orbit, i=i, node=node, peri=peri % (2 * np.pi))


def _from_node(orbit: Elements) -> tuple[Array, Array, Array]:
    """The true anomaly ν, and the object's angle from its node in two senses.

    Along the orbit that angle is u = ω + ν. Along the reference plane it is x = λ − Ω, where λ is
    the object's longitude, and tan x = cos i tan u.
    """
    nu = true_anomaly(orbit.mean_anomaly, orbit.e)
    u = orbit.peri + nu
    x = np.arctan2(np.cos(orbit.i) * np.sin(u), np.cos(u))
    return nu, u, x


def four_orbits(orbit: Elements) -> Elements:
    """Find the four orbits that pass through each object's position with the same a, e and i.

    If Ω, ω and M are uniform, an object at that position is equally likely to be on any of them.

    Parameters
    ----------
    orbit : Elements
        Bound orbits, shape (..., N), with the mean anomalies that they had at detection. North is
        the pole of the plane from which their angles are measured: see :func:`in_plane`.

    Returns
    -------
    Elements
        Shape (4, ..., N). Along the first axis come the observed orbit, the orbit with the radial
        velocity reversed, that with the northward velocity reversed, and that with both reversed.

    Examples
    --------
    An object at its ascending node might as well have been at its descending node.

    >>> orbit = Elements(a=300, e=0.8, i=0.3, node=0.0, peri=0.0, mean_anomaly=0.0)
    >>> print(np.degrees(four_orbits(orbit).node))
    [  0.   0. 180. 180.]
    """
    orbit = orbit[...]
    nu, u, x = _from_node(orbit)
    # The mirror's descending node is as far ahead of the object as the ascending node is behind.
    mirror_node = orbit.node + 2 * x - np.pi
    mirror_u = np.pi - u
    node = np.stack([orbit.node, orbit.node, mirror_node, mirror_node])
    peri = np.stack([u - nu, u + nu, mirror_u - nu, mirror_u + nu])
    mean_anomaly = np.stack([orbit.mean_anomaly, -orbit.mean_anomaly] * 2)
    four = replace(orbit, node=node % (2 * np.pi), peri=peri % (2 * np.pi))
    return replace(four, mean_anomaly=mean_anomaly)[...]


def _has_node(orbit: Elements) -> Array:
    """1 for an orbit that crosses the reference plane, and 0 for one that lies in it."""
    return np.where(np.sin(orbit.i) < COPLANAR, 0.0, 1.0)


def node_contrast(orbit: Elements) -> Array:
    """Reduce orbits to what a conditional fit of their nodes needs.

    It is (cos Ω, sin Ω) less the same for the orbit whose northward velocity is reversed, which
    comes to d = 2 cos(λ − Ω) (cos λ, sin λ) for an object at longitude λ.

    Parameters
    ----------
    orbit : Elements
        Orbits at detection, shape (..., N), as for :func:`four_orbits`.

    Returns
    -------
    array, shape (..., N, 2)
        It is zero for an object at its greatest latitude, which is heading neither north nor
        south, and for an orbit that lies in the reference plane, which has no node.
    """
    _, _, x = _from_node(orbit)
    length = 2 * _snapped(np.cos(x)) * _has_node(orbit)
    return length[..., None] * unit_vector(orbit.node + x)


def peri_detections(orbit: Elements) -> Detections:
    """Lay orbits flat with their nodes at longitude zero, for a conditional fit of ω.

    This is the paper's 2D geometry with ω in place of ϖ, so the other solution is ω + 2ν.

    Parameters
    ----------
    orbit : Elements
        Orbits at detection, shape (..., N), as for :func:`four_orbits`.

    Returns
    -------
    Detections
        Its ``contrast`` has shape (..., N, 2). That is zero for an object at either apse, and for
        an orbit that lies in the reference plane, which has no node from which to measure ω.
    """
    orbit = orbit[...]
    nu, u, _ = _from_node(orbit)
    return on_circle(u, nu * _has_node(orbit), distance(orbit.a, orbit.e, nu))
