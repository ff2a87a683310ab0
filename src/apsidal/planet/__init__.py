"""Which distant planets do the data allow?

``simulate`` follows a ``swarm`` of particles under a planet's pull, and ``learn`` turns the
survivors, or any ``population``, into a ``model``. The real objects are the ``voters``. A
``ballot`` counts their votes, and ``weigh`` gives the ``result``. The names here are loaded when
first used, so that the command line starts quickly.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from apsidal.planet.simulate import simulate_planet
    from apsidal.planet.weigh import Weighing, weigh_planets

__all__ = ["Weighing", "simulate_planet", "weigh_planets"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'apsidal.planet' has no attribute {name!r}")
    home = "simulate" if name == "simulate_planet" else "weigh"
    return getattr(importlib.import_module(f"apsidal.planet.{home}"), name)
