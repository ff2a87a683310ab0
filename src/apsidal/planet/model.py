"""What a population has taught us about the way that orbits lie, and the file that holds it."""

import json
import math
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from apsidal._support.errors import InputError
from apsidal.orbits import Array
from apsidal.planet.features import LIMITS, WITH_POLES, Features
from apsidal.planet.learn import Snapshots, learn
from apsidal.planet.settings import PlanetOptions

#: Version 1 had no model of the poles.
FORMAT_VERSION = 2


def reach(sizes: Array) -> Array:
    """The range of a (au), q (au) and i (degrees) that these rows cover, with shape (3, 2).

    A few outliers are passed over, and an inclination lower than any of theirs is within range.
    """
    if not len(sizes):
        return LIMITS * 0.0
    limits = np.quantile(sizes, [0.0002, 0.9998], axis=0).T.round()
    limits[2, 0] = 0
    return limits


@dataclass(frozen=True)
class Model:
    """The density f of a simulated population, up to a factor that depends on a, q and i alone."""

    #: The settings of the run. A population that came as a table of orbits has none.
    options: PlanetOptions | None
    features: Features
    #: The best θ and then its replicates, with shape (1 + replicates, knots, harmonics).
    theta: Array
    #: The range of a (au), q (au) and i (degrees) that the population reached, with shape (3, 2).
    limits: Array
    #: The same population's model over four orbits, if one was learned.
    poles: "Model | None" = None

    @classmethod
    def learned(
        cls,
        snapshots: Snapshots,
        options: PlanetOptions | None,
        features: tuple[Features, Features] = (Features(), WITH_POLES),
    ) -> Self:
        """Fit the snapshots over two orbits and over four, with the two sets of ``features``."""
        # The snapshots' anomalies came from the bare seed, so the replicates need another stream.
        rng = np.random.default_rng([options.seed if options else 0, 1])
        limits = reach(snapshots.sizes)
        two, four = (cls(options, each, learn(snapshots, each, rng), limits) for each in features)
        return replace(two, poles=four)

    def _stored(self) -> dict[str, Any]:
        return {
            "settings": self.options and asdict(self.options),
            "features": asdict(self.features),
            "limits": self.limits.tolist(),
            "theta": self.theta.round(3).tolist(),
            "poles": self.poles and self.poles._stored(),
        }

    def to_json(self) -> str:
        """The text of ``model.json``."""
        stored = {"format_version": FORMAT_VERSION, **self._stored()}
        return json.dumps(stored, separators=(",", ":")) + "\n"

    @classmethod
    def _restored(cls, stored: dict[str, Any]) -> Self:
        features = Features(**stored["features"])
        theta = np.array(stored["theta"], dtype=float)
        limits = np.array(stored["limits"], dtype=float)
        if theta.shape[1:] != (math.prod(features.knots), len(features.multiples)):
            raise ValueError("θ does not fit the features")
        if limits.shape != (3, 2) or not np.isfinite(theta).all():
            raise ValueError("the numbers are garbled")
        poles = cls._restored(stored["poles"]) if stored.get("poles") else None
        return cls(PlanetOptions(**stored["settings"]), features, theta, limits, poles)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Open a ``model.json`` of any version."""
        try:
            stored = json.loads(path.read_bytes())
            if (version := stored["format_version"]) in (1, FORMAT_VERSION):
                return cls._restored(stored)
        except (ValueError, KeyError, TypeError, IndexError):
            advice = "repeat the command that simulated it, which will remake it"
            raise InputError(f"{path} is damaged; {advice}") from None
        raise InputError(f"{path}: format_version {version} needs a newer apsidal")
