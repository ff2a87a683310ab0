"""Which distant planets do the data allow?

``simulate`` follows a ``swarm`` of particles under a planet's pull, and ``learn`` turns the
survivors, or any ``population``, into a ``model``. The real objects are the ``voters``. A
``ballot`` counts their votes, and ``weigh`` gives the ``result``.
"""

from apsidal._support.lazy import attach

__getattr__, __dir__, __all__ = attach(__name__, __file__)
