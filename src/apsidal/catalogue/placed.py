"""Named orbits at their detection dates: all that the fits use, and all that a run records."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from apsidal.catalogue.sample import Sample
from apsidal.geometry import Detections, common_pole, detect
from apsidal.orbits import Array, Elements, advance, mean_from_true, orbit_axes

#: Their names in ``results.json`` and ``objects.csv``.
COLUMNS = ("a_au", "e", "i_deg", "node_deg", "peri_deg", "detection_anomaly_deg")


@dataclass(frozen=True)
class Placed:
    """Barycentric orbits whose mean anomalies are those at detection."""

    names: list[str]
    orbit: Elements

    @classmethod
    def of(cls, sample: Sample, jd: Array) -> Self:
        """Move each of a sample's objects along its orbit to its Julian date in ``jd``."""
        days = jd - sample.table["epoch_jd"].data
        return cls(sample.table["designation"].tolist(), advance(sample.elements, days))

    @classmethod
    def from_columns(cls, names: list[str], columns: Mapping[str, Any]) -> Self:
        """Rebuild the orbits from the lists that :meth:`columns` gave."""
        values = np.array([columns[key] for key in COLUMNS], dtype=float)
        a, e, *degrees = values
        if a.shape != (len(names),) or not np.isfinite(values).all() or np.any(abs(e) >= 1):
            raise ValueError("each object needs one bound orbit")
        i, node, peri, nu = np.radians(degrees)
        return cls(names, Elements(a, e, i, node, peri, mean_from_true(nu, e)))

    def columns(self) -> dict[str, list[float]]:
        """The orbits as lists, in au and degrees."""
        orbit = self.orbit
        angles = np.degrees([orbit.i, orbit.node, orbit.peri, self.seen(2).anomaly])
        values = np.array([orbit.a, orbit.e, *angles])
        return dict(zip(COLUMNS, values.tolist(), strict=True))

    def seen(self, dims: int) -> Detections:
        """The detections in 2D or 3D, with coplanar orbits moving exactly in their plane."""
        seen = detect(self.orbit, 0, 0, dims)
        return replace(seen, ahead=self.flattened(seen.ahead))

    def contrast(self, dims: int) -> Array:
        """The contrasts dᵢ that the conditional fit takes, shape (N, dims)."""
        return self.seen(dims).contrast

    def flattened(self, vectors: Array) -> Array:
        """3D ``vectors`` without their part along the orbits' common pole, if there is one."""
        pole = common_pole(orbit_axes(self.orbit)[1]) if vectors.shape[-1] == 3 else None
        return vectors if pole is None else vectors - (vectors @ pole)[..., None] * pole
