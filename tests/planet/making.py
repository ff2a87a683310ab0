"""Small models and samples whose answers are known."""

import numpy as np

from apsidal import load_sample
from apsidal.catalogue.placed import Placed
from apsidal.planet.features import LIMITS, Features
from apsidal.planet.model import Model
from apsidal.planet.settings import PlanetOptions

OPTIONS = PlanetOptions(mass=5, semimajor=400, eccentricity=0.2, inclination=16)
SAMPLE = load_sample("SCT26")
PLACED = Placed.of(SAMPLE, SAMPLE.detection_jd())


def von_mises(kappa, error=0.0, node_kappa=0.0):
    """The paper's own cluster, pointing away from the planet, with nodes that follow its node."""
    theta = -kappa + error * np.array([0, 1, -1, 1, -1])
    with_nodes = np.column_stack([theta, np.full(5, node_kappa)])[:, None]
    features = Features((1, 1, 1), orders=1, sines=False, node=True)
    poles = Model(OPTIONS, features, with_nodes, LIMITS)
    features = Features((1, 1, 1), orders=1, sines=False)
    return Model(OPTIONS, features, theta.reshape(5, 1, 1), LIMITS, poles)


def part(which):
    return Placed([PLACED.names[k] for k in which], PLACED.orbit[np.array(which)])
