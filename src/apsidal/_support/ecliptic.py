"""The turn from equatorial to ecliptic axes, which the catalogue and the integrators both need."""

import numpy as np
from numpy.typing import NDArray

#: The obliquity that defines JPL's J2000 ecliptic, 84381.448 arcseconds.
OBLIQUITY = np.radians(84381.448 / 3600)


def ecliptic_from_equatorial(vector: NDArray[np.float64]) -> NDArray[np.float64]:
    """Turn ICRF equatorial vectors, shape (..., 3), into the J2000 ecliptic frame."""
    cos, sin = np.cos(OBLIQUITY), np.sin(OBLIQUITY)
    return vector @ np.array([[1, 0, 0], [0, cos, -sin], [0, sin, cos]])
