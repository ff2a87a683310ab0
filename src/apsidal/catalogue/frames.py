"""Reference frames: equatorial to J2000 ecliptic, and the Sun to the barycentre."""

import numpy as np
from astropy.coordinates import get_body_barycentric_posvel
from astropy.time import Time
from numpy.typing import ArrayLike

from apsidal._support.ecliptic import OBLIQUITY as OBLIQUITY
from apsidal._support.ecliptic import ecliptic_from_equatorial as ecliptic_from_equatorial
from apsidal._support.units import plain
from apsidal.orbits import (
    GM_SUN,
    GM_SYSTEM,
    Array,
    Elements,
    elements_from_state,
    state_from_elements,
)


def body_state(body: str, jd: ArrayLike) -> tuple[Array, Array]:
    """The barycentric ecliptic position (au) and velocity (au/day) of ``"sun"`` or ``"earth"``.

    Astropy's built-in ephemeris needs no download, and is meant for the years 1900 to 2100.
    """
    dates, index = np.unique(plain(jd, "d", "the date"), return_inverse=True)
    time = Time(dates, format="jd", scale="tdb")
    position, velocity = get_body_barycentric_posvel(body, time, ephemeris="builtin")
    return (
        ecliptic_from_equatorial(position.xyz.to_value("au").T)[index],
        ecliptic_from_equatorial(velocity.xyz.to_value("au/d").T)[index],
    )


def to_barycentric(orbit: Elements, epoch_jd: ArrayLike) -> Elements:
    """Turn heliocentric elements into elements about the barycentre and the whole system's mass.

    The planets swing the Sun about the barycentre, and so change a distant object's heliocentric
    semimajor axis by several per cent within a few years. The barycentric one hardly changes.

    Parameters
    ----------
    orbit : Elements
        Heliocentric J2000 ecliptic elements of bound orbits, each of shape (N,), in au and radians.
    epoch_jd : array_like, shape (N,) or ()
        The Julian date (TDB) of the elements, which should lie between the years 1900 and 2100.

    Returns
    -------
    Elements
        The same positions and velocities as barycentric elements, at the same dates.
    """
    position, velocity = state_from_elements(orbit, GM_SUN)
    sun_position, sun_velocity = body_state("sun", epoch_jd)
    return elements_from_state(position + sun_position, velocity + sun_velocity, GM_SYSTEM)


def to_heliocentric(orbit: Elements, epoch_jd: ArrayLike) -> Elements:
    """The inverse of :func:`to_barycentric`."""
    position, velocity = state_from_elements(orbit, GM_SYSTEM)
    sun_position, sun_velocity = body_state("sun", epoch_jd)
    return elements_from_state(position - sun_position, velocity - sun_velocity, GM_SUN)
