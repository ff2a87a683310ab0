"""The population and the footprint of a simulated survey."""

from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np

from apsidal._support.errors import InputError
from apsidal._support.units import has_unit, plain
from apsidal.geometry import unit_vector
from apsidal.orbits import Array, wrap


def _setting(name: str, value: Any) -> Any:
    """A setting in the unit that its name ends with. Lists become tuples, which can be hashed."""
    if has_unit(value):
        value = plain(value, name.rpartition("_")[2] if "_" in name else "", name).tolist()
    return tuple(_setting(name, each) for each in value) if isinstance(value, list) else value


@dataclass(frozen=True, kw_only=True)
class Population:
    """What every simulated survey shares. The defaults are the paper's Monte Carlo settings.

    The paper does not give its preferred direction; the default here is arbitrary.
    """

    #: Whether the fit is in 2D or 3D.
    dims: int = 2
    #: The true concentration κ of the perihelia.
    kappa: float = 1.0
    #: The ecliptic longitude and latitude of the direction in which they cluster.
    longitude_deg: float = 60.0
    latitude_deg: float = 0.0
    #: a and q are uniform in these ranges, and so is the mean anomaly.
    a_range_au: tuple[float, float] = (200.0, 500.0)
    q_range_au: tuple[float, float] = (30.0, 80.0)
    #: Only objects nearer than this are detected.
    distance_limit_au: float = 100.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, _setting(name, value))
        (a_low, a_high), (q_low, q_high) = self.a_range_au, self.q_range_au
        rules = {
            "dims must be 2 or 3": self.dims in (2, 3),
            "kappa must be finite and not negative": 0 <= self.kappa < np.inf,
            "the direction must be on the sky": np.isfinite(self.longitude_deg)
            and abs(self.latitude_deg) <= 90,
            "the ranges must rise, with q below a": 0 < q_low <= q_high < a_low <= a_high < np.inf,
            "the distance limit must exceed the smallest q": self.distance_limit_au > q_low,
        }
        for rule, holds in (rules | self._rules()).items():
            if not holds:
                raise InputError(f"simulated survey: {rule}")

    def _rules(self) -> dict[str, bool]:
        """What the survey's own settings must obey."""
        return {}

    @property
    def theta(self) -> Array:
        """The population's true θ = κk̂."""
        latitude = np.radians(self.latitude_deg) if self.dims == 3 else None
        return self.kappa * unit_vector(np.radians(self.longitude_deg), latitude)


@dataclass(frozen=True, kw_only=True)
class Survey(Population):
    """The paper's simulated survey: a few fields, each seen once out to a distance limit.

    In 2D the orbits lie in the ecliptic. In 3D their poles are uniform about the perihelion. The
    defaults are the paper's, apart from the cluster's direction, which it does not give.

    Parameters
    ----------
    dims : {2, 3}
        Whether the orbits and the fit are in 2D or 3D.
    kappa, longitude_deg, latitude_deg : float
        The true concentration of the perihelia and its direction: Eqs. (12) and (22).
    a_range_au, q_range_au : (float, float)
        The ranges in which a and q are uniform.
    distance_limit_au : float
        Only objects nearer than this are detected.
    detections : int
        How many objects each survey finds.
    fields : int
        How many fields each survey has. Their centres are drawn anew for each survey.
    field_width_deg, field_height_deg : float
        A field's size in ecliptic longitude and latitude.
    max_centre_latitude_deg : float
        The centres are uniform on the sky up to this latitude.
    centres_deg : sequence of (float, float)
        Longitudes and latitudes of fixed centres, to use in place of random ones.

    Raises
    ------
    InputError
        If a setting is out of its range. The message gives the rule.
    """

    #: How many objects each survey finds.
    detections: int = 100
    #: Each field is a box in ecliptic longitude and latitude.
    fields: int = 2
    field_width_deg: float = 20.0
    field_height_deg: float = 20.0
    #: Field centres are drawn anew for each survey, uniformly on the sky up to this latitude.
    max_centre_latitude_deg: float = 20.0
    #: (longitude, latitude) pairs that replace the random centres.
    centres_deg: tuple[tuple[float, float], ...] = ()

    def _rules(self) -> dict[str, bool]:
        counts = (self.detections, self.fields)
        return {
            "detections and fields must be whole numbers from 1": all(
                isinstance(count, Integral) and count >= 1 for count in counts
            ),
            "a field is above 0° and up to 360° wide": 0 < self.field_width_deg <= 360,
            "a field is above 0° and up to 180° high": 0 < self.field_height_deg <= 180,
            "field centres must be on the sky": 0 <= self.max_centre_latitude_deg <= 90
            and all(np.isfinite(lon) and abs(lat) <= 90 for lon, lat in self.centres_deg),
        }

    def all_sky(self) -> "Survey":
        """The same population and distance limit, with no footprint."""
        return replace(self, centres_deg=((0, 0),), field_width_deg=360, field_height_deg=180)

    def draw_fields(self, surveys: int, rng: np.random.Generator) -> Array:
        """Each field's central longitude and lowest and highest sin β: (surveys, fields, 3)."""
        if self.centres_deg:
            lon, lat = np.moveaxis(np.tile(np.radians(self.centres_deg), (surveys, 1, 1)), -1, 0)
        else:
            reach = np.sin(np.radians(self.max_centre_latitude_deg))
            lon = rng.uniform(0, 2 * np.pi, (surveys, self.fields))
            lat = np.arcsin(rng.uniform(-reach, reach, lon.shape))
        if self.dims == 2:
            lat = np.zeros_like(lat)
        half = np.radians(self.field_height_deg) / 2
        low, high = np.sin(np.clip([lat - half, lat + half], -np.pi / 2, np.pi / 2))
        return np.stack([lon, low, high], axis=-1)

    def coverage(self, fields: Array, longitude: Array, sin_latitude: Array) -> Array:
        """How many of ``fields`` (..., fields, 3) hold each of the points (..., points)."""
        count = np.zeros(longitude.shape)
        half = np.radians(self.field_width_deg) / 2
        for field in np.moveaxis(fields, -2, 0):
            centre, low, high = np.moveaxis(field, -1, 0)[..., None]
            inside = np.abs(wrap(longitude - centre)) <= half
            count += inside & (low <= sin_latitude) & (sin_latitude <= high)
        return count
