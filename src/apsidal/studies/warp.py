"""The mean plane of the cold Kuiper belt: what theory predicts, and what its nodes allow.

A plane's *tilt* is the complex number i exp(iΩ), from its ecliptic inclination and node in radians.
"""

import numpy as np
from numpy.typing import ArrayLike

from apsidal.catalogue.frames import body_state
from apsidal.estimators import conditional
from apsidal.geometry import Plane, in_plane, node_contrast
from apsidal.orbits import Array, Elements, elements_from_state
from apsidal.studies import controls, secular

#: An orbit is cold if it is tilted to the plane under test by less than this, in radians.
COLD = np.radians(5)
_J2000 = 2451545.0


def plane_of(tilt: complex) -> Plane:
    """The plane with this tilt."""
    return Plane(abs(tilt), np.angle(tilt) % (2 * np.pi))


def forced_tilt(a: ArrayLike) -> secular.Complex:
    """Today's tilt of the plane about which the giant planets make an orbit of size ``a`` precess.

    This is the theory in :mod:`secular` for tilts ζ in place of eccentricities. Each planet turns
    an orbit about its own plane, dζ/dt = −i Σ Aⱼ (ζ − ζⱼ), and the planets turn each other alike.
    """
    giants = secular.giants()
    mutual = secular.precession_by_each(giants.a, giants)
    rates, shapes = np.linalg.eig(mutual - np.diag(mutual.sum(axis=1)))
    parts = shapes * np.linalg.solve(shapes, _giants_tilts())
    each = secular.precession_by_each(a, giants)
    return (each @ parts / (each.sum(axis=-1, keepdims=True) + rates)).sum(axis=-1)


def _giants_tilts() -> secular.Complex:
    """The tilts of the four giants' orbits about the Sun, at the start of 2000."""
    sun = np.array(body_state("sun", _J2000))
    names = ("jupiter", "saturn", "uranus", "neptune")
    states = np.array([body_state(name, _J2000) for name in names]) - sun
    orbit = elements_from_state(states[:, 0], states[:, 1])
    return orbit.i * np.exp(1j * orbit.node)


def belt(survey: str) -> Elements:
    """A survey's orbits with 42.4 < a < 47.5 au and e < 0.2, whatever their inclinations."""
    orbit = controls.orbits(controls.load(survey))
    return orbit[(orbit.a > 42.4) & (orbit.a < 47.5) & (orbit.e < 0.2)]


def cold_about(orbit: Elements, plane: Plane) -> Elements:
    """Those of N ecliptic orbits that lie within 5° of a plane, with their angles measured from it.

    The cut must be made about the plane under test. One about any other plane would keep some
    orbits and drop their mirrors, and so load the coin.
    """
    tilted = in_plane(orbit, plane)
    return tilted[tilted.i < COLD]


def plane_scores(orbit: Elements, tilts: secular.Complex) -> Array:
    """The ΔlogL of the cold orbits' nodes about each of many planes, in the shape of ``tilts``."""
    contrast = np.zeros((tilts.size, len(orbit.a), 2))  # a row of zeros changes no fit
    for rows, tilt in zip(contrast, tilts.ravel(), strict=True):
        cold = node_contrast(cold_about(orbit, plane_of(complex(tilt))))
        rows[: len(cold)] = cold
    return conditional.fit(contrast).delta_log_l.reshape(tilts.shape)
